"""The labelling page where things go astray: second tabs, slips, reloads and small windows."""

import shlex

import pytest
from playwright.sync_api import expect

from mdvsvm.dataset import Change, Journal, open_dataset, read_labels
from support.browsers import wait_until


def test_names_corrections_and_the_way_on_to_training(lab):
    lab.sample(1)
    Journal(lab.folder).write([Change(lab.order[0], "plain", "label", "T")], {"T": "model"})
    server = lab.serve()
    page = lab.open()
    page.get_by_label("Your name").fill("t")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Go on as T").click()
    lab.expect_block(page, 1)
    # The keypad's Down, without NumLock.
    page.dispatch_event("body", "keydown", {"code": "Numpad2", "key": "ArrowDown"})
    page.keyboard.type("3z")
    page.keyboard.press("Control+Shift+Z")
    page.locator(f"#recent [data-block={lab.order[0]}]").click()
    lab.expect_block(page, 0)
    page.keyboard.type("2")
    lab.expect_saved(page, "T", "23")
    page.reload()
    lab.expect_block(page, 2)
    page.keyboard.type("z")
    lab.expect_saved(page, "T", "13")

    message, size = (
        page.locator("#nothing-left"),
        open_dataset(lab.folder).blocks[lab.order[0]].size,
    )
    page.get_by_role("button", name=f"{size} × {size}").click()
    expect(message).to_contain_text("1 other")
    server.kill()
    page.get_by_role("button", name="All").click()
    lab.expect_block(page, 2)
    page.keyboard.type("1")
    expect(message).not_to_contain_text("mdvsvm train")
    server = lab.serve()
    expect(message).to_contain_text("mdvsvm train")
    command = shlex.split(message.locator("code").text_content())
    assert command[:5] == ["mdvsvm", "train", str(lab.folder), "-o", f"{lab.folder}-model"]

    server.kill()
    lab.sample(2)
    lab.serve()
    expect(page.locator("#single-viewer")).to_be_visible()
    page.keyboard.press("h")
    page.keyboard.press("PageDown")
    expect(page.locator("#guide h1")).not_to_be_in_viewport()


@pytest.mark.parametrize("waits_for_the_refusal", [False, True])
def test_the_first_answer_stands_and_review_can_be_undone(lab, waits_for_the_refusal):
    lab.sample(2)
    lab.serve()
    first, second = lab.open("?labeller=a"), lab.open("?labeller=a")
    for page in (first, second):
        lab.expect_block(page, 0)
    first.keyboard.type("123")
    lab.expect_saved(first, "a", "123")
    second.keyboard.type("1")
    expect(second.locator("#notice")).to_contain_text("another tab has already")
    lab.expect_block(second, 3)
    second.keyboard.type("z")
    expect(second.locator("#notice")).to_contain_text("the earlier one stands")
    lab.expect_saved(second, "a", "123")

    linked = lab.order[4]
    for page, name in ((first, "a"), (second, "b")):
        page.goto(f"{lab.servers[-1].link}?labeller={name}&view=review&block={linked}")
        expect(page.locator("#review-viewer")).to_have_attribute("data-block", linked)

    def expect_decisions(page, decisions):
        expect(page.locator("#save-state")).to_have_text("All saved")
        assert read_labels(lab.folder).decisions == decisions

    first.keyboard.type("2x")
    expect_decisions(first, {})
    first.keyboard.type("3hrz")
    expect_decisions(first, {})
    first.keyboard.press("Control+Shift+Z")
    expect_decisions(first, {linked: "texture"})
    second.keyboard.type("1")
    if waits_for_the_refusal:
        expect_decisions(second, {linked: "texture"})
    second.keyboard.type("z")
    expect(second.locator("#opinions")).to_contain_text("Decided by atexture")
    expect_decisions(second, {linked: "texture"})


def test_a_list_that_comes_late_does_not_bring_back_an_undone_decision(lab):
    lab.sample(2)
    lab.serve()
    page = lab.open(f"?labeller=a&view=review&block={lab.order[0]}")
    expect(page.locator("#review-viewer")).to_have_attribute("data-block", lab.order[0])
    page.keyboard.type("3")
    expect(page.locator("[data-list=decided]")).to_have_text("Decided 1")

    held = []
    page.route("**/api/review", lambda route: held.append((route, route.fetch())), times=1)
    page.locator("[data-list=decided]").click()
    wait_until(lambda: page.evaluate("true") and held)  # a call lets Playwright run the route
    page.keyboard.type("z")
    expect(page.locator("[data-list=decided]")).to_have_text("Decided 0")
    [(route, stale_reply)] = held
    route.fulfill(response=stale_reply)
    page.keyboard.press("ArrowRight")
    expect(page.locator("#no-case")).to_have_text("That was the last one.")
    page.keyboard.press("ArrowLeft")
    expect(page.locator("#opinions")).to_contain_text("Decisionnone yet")
    expect(page.locator("[data-list=decided]")).to_have_text("Decided 0")


def test_the_grid_selects_as_a_file_manager_and_fits_its_window(lab):
    lab.sample(20)
    lab.serve()
    page = lab.open("?labeller=a&view=grid")
    cells = page.locator("#cells .tile")
    expect(cells).to_have_count(36)

    def selected():
        marks = cells.evaluate_all("cells => cells.map(cell => cell.ariaSelected)")
        return [index for index, mark in enumerate(marks) if mark == "true"]

    def move_to(index):
        box = cells.nth(index).bounding_box()
        page.mouse.move(box["x"] + 48, box["y"] + 48)

    cells.nth(3).click(modifiers=["ControlOrMeta"])
    assert selected() == [3]
    page.mouse.move(5, cells.nth(12).bounding_box()["y"] + 48)
    page.mouse.down()
    move_to(26)
    assert selected() == [12, 13, 14, 24, 25, 26]
    move_to(13)
    page.mouse.up()
    assert selected() == [12, 13]
    page.keyboard.press("Escape")
    assert selected() == []

    page.keyboard.press("a")
    page.keyboard.type("1")
    cells.nth(0).click()
    cells.nth(1).click(modifiers=["Shift"])
    page.keyboard.type("2")
    lab.expect_saved(page, "a", "22" + "1" * 34)
    page.reload()
    expect(cells.first).to_have_attribute("data-block", lab.order[36])
    for standing in ("1" * 36, ""):
        page.keyboard.type("z")
        lab.expect_saved(page, "a", standing)

    for width, columns in ((960, 8), (683, 6), (390, 3)):
        page.set_viewport_size({"width": width, "height": 660})
        expect(page.locator("#cells")).to_have_css("--columns", str(columns))
        for view, shown in (("l", "#single canvas.magnified"), ("g", "#cells .tile")):
            page.keyboard.press(view)
            is_seen = """parts => parts.map(part => part.getBoundingClientRect()).every(box =>
                box.left >= 0 && box.right <= innerWidth &&
                box.top >= 0 && box.bottom <= innerHeight)"""
            assert page.locator(f"{shown}, button:visible").evaluate_all(is_seen), (width, view)

"""The labelling page, in real Chromium."""

import io
import shutil

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from mdvsvm.dataset import open_dataset, read_labels
from mdvsvm.dataset._labels import label_file


def test_keys_buttons_undo_and_reload(lab):
    lab.sample(2)
    lab.serve("--labeller", "a")
    page = lab.open()
    lab.expect_block(page, 0)
    dataset = open_dataset(lab.folder)
    block = dataset.blocks[lab.order[0]]
    box = page.locator("#single .magnified").bounding_box()
    left, top = (int(box[axis] + 0.5) for axis in "xy")
    shown = np.asarray(Image.open(io.BytesIO(page.screenshot())))[top:, left:]
    zoom = np.ones((352 // block.size,) * 2, np.uint8)
    np.testing.assert_array_equal(shown[:352, :352, 0], np.kron(dataset.pixels(block), zoom))
    expect(page.locator("#polar")).to_be_empty()

    page.keyboard.type("z12s3z")
    lab.expect_block(page, 3)
    page.keyboard.down("1")
    page.keyboard.down("1")  # held, so it repeats
    page.keyboard.up("1")
    lab.expect_saved(page, "a", "12s1")
    expect(page.locator("#progress button").first).to_contain_text("3 / 6, 1 skipped")

    page.reload()
    lab.expect_block(page, 4)
    page.get_by_role("button", name="Undo").click()
    lab.expect_block(page, 3)
    page.get_by_role("button", name="Texture").click()
    page.keyboard.type("223")  # one key too many
    expect(page.locator("#notice")).to_contain_text("not used")
    lab.expect_saved(page, "a", "12s322")
    page.get_by_role("button", name="Go through the 1 skipped").click()
    lab.expect_block(page, 2)
    page.keyboard.type("1")
    lab.expect_saved(page, "a", "121322")


def test_fast_typing_puts_every_key_on_its_block(lab):
    lab.sample(150)
    lab.serve()
    page = lab.open("?labeller=a")
    lab.expect_block(page, 0)
    # More keys than the page ever holds blocks for, so it has to load on the way.
    typed = "".join(np.random.default_rng(0).choice(list("112233sz"), 560))
    for start in range(0, len(typed), 112):  # so a stalled server cannot leave the page empty
        page.keyboard.type(typed[start : start + 112])
        expect(page.locator("#save-state")).to_have_text("All saved")
    standing = ""
    for key in typed:
        standing = standing[:-1] if key == "z" else standing + key
    assert len(standing) > 384
    lab.expect_saved(page, "a", standing)


def test_two_labellers_work_at_once_and_review_settles_their_dispute(lab):
    lab.sample(2)
    lab.serve("--token", "a-token-for-these-tests")
    names, pages = ['<img src=x onerror="throw 1">', "=b"], [lab.open(), lab.open()]
    for name, page in zip(names, pages, strict=True):
        page.get_by_label("Your name").fill(name)
        page.keyboard.press("Enter")
        lab.expect_block(page, 0)
        expect(page.locator("#signed-in")).to_have_text(f"{name} (model)")
    for keys in ("11", "23", "31"):
        for key, page in zip(keys, pages, strict=True):
            page.keyboard.press(key)
    lab.expect_saved(pages[0], names[0], "123")
    lab.expect_saved(pages[1], names[1], "131")

    page.keyboard.press("r")
    expect(page.locator("#review-viewer")).to_have_attribute("data-block", lab.order[1])
    expect(page.locator("#opinions")).to_contain_text(f"{names[0]}edge=btexture")
    expect(page.locator("#polar polygon")).to_be_visible()
    page.keyboard.type("31z")
    expect(page.locator("[data-list=decided]")).to_have_text("Decided 1")
    expect(page.locator("#save-state")).to_have_text("All saved")
    labels = read_labels(lab.folder)
    assert labels.decisions == {lab.order[1]: "texture"}
    assert labels.is_tie(lab.order[2])


@pytest.mark.filterwarnings("ignore:.*torn or damaged")
def test_nothing_typed_is_lost_when_the_server_is_killed(lab, tmp_path):
    lab.sample(4)
    server = lab.serve()
    page = lab.open("?labeller=a")
    lab.expect_block(page, 0)
    page.keyboard.type("12")
    lab.expect_saved(page, "a", "12")
    server.kill()
    with label_file(lab.folder, "a").open("a") as stream:
        stream.write(f"{lab.order[2]},pla")
    expect(page.locator("#trouble")).to_contain_text("does not answer")
    page.keyboard.type("33z1")
    lab.expect_block(page, 4)
    expect(page.locator("#progress button").first).to_contain_text("2 / 12")

    server = lab.serve(folder=shutil.copytree(lab.folder, tmp_path / "other"))
    expect(page.locator("#trouble")).to_contain_text("another data set")
    server.kill()
    server = lab.serve()
    lab.expect_saved(page, "a", "1231")
    expect(page.locator("#trouble")).to_be_hidden()

    server.kill()
    page.keyboard.type("2s")
    page.close()
    lab.serve()
    page = lab.open("?labeller=a")
    lab.expect_block(page, 6)
    lab.expect_saved(page, "a", "12312s")


def test_the_grid_labels_many_at_once_and_a_size_narrows_the_work(lab):
    lab.sample(20)
    lab.serve()
    page = lab.open("?labeller=a&view=grid")
    cells = page.locator("#cells .tile")
    expect(cells).to_have_count(36)
    page.keyboard.type("12")
    cells.nth(4).click()
    cells.nth(6).click(modifiers=["Shift"])
    cells.nth(5).click(modifiers=["ControlOrMeta"])
    page.keyboard.type("3")
    lab.expect_saved(page, "a", "12  3 3")
    page.keyboard.type("a2z1")
    lab.expect_saved(page, "a", "1211313" + "1" * 29)
    page.keyboard.press("Enter")
    expect(cells.first).to_have_attribute("data-block", lab.order[36])

    blocks = open_dataset(lab.folder).blocks
    left = [block for block in lab.order[36:] if blocks[block].size == 16]
    page.get_by_role("button", name="16 × 16").click()
    expect(cells).to_have_count(len(left))
    assert cells.evaluate_all("cells => cells.map(cell => cell.dataset.block)") == left

    page.keyboard.press("h")
    expect(page.locator("#guide")).to_contain_text("A smooth ramp with no place where it steps")
    expect(page.locator("#guide li.edge canvas")).to_have_count(6)

import pytest
from playwright.sync_api import expect

from mdvsvm.dataset import read_labels, sample_blocks
from mdvsvm.labelling._desk import Desk, DeskSettings
from support import SAMPLES
from support.browsers import LASTING_NOTICES
from support.server import Server

MEANINGS = {"1": "plain", "2": "edge", "3": "texture", "s": "skip"}
expect.set_options(timeout=90_000)


class Lab:
    """A fresh data set, its server, and a browser profile."""

    def __init__(self, folder, context):
        self.folder, self.context, self.servers, self.errors = folder, context, [], []
        context.set_default_timeout(90_000)
        context.add_init_script(LASTING_NOTICES)
        context.on("weberror", lambda event: self.errors.append(event.error))

    def sample(self, per_size):
        sample_blocks([SAMPLES / "camera.png"], self.folder, per_size=per_size)
        self.order = [block.id for block in Desk(self.folder, DeskSettings()).blocks]

    def serve(self, *options, folder=None):
        port = self.servers[-1].port if self.servers else 0
        self.servers.append(Server(folder or self.folder, "--kind", "model", *options, port=port))
        return self.servers[-1]

    def open(self, query=""):
        page = self.context.new_page()
        page.goto(self.servers[-1].link + query)
        return page

    def expect_block(self, page, index):
        viewer = page.locator("#single-viewer")
        expect(viewer).to_have_attribute("data-block", self.order[index])
        expect(viewer).to_be_visible()

    def expect_saved(self, page, name, keys):
        """`keys` has a character for each block of the order; a space is no label."""
        expect(page.locator("#save-state")).to_have_text("All saved")
        by_block = read_labels(self.folder).by_block
        saved = {block: given[name] for block, given in by_block.items() if name in given}
        pairs = zip(self.order, keys, strict=False)
        assert saved == {block: MEANINGS[key] for block, key in pairs if key != " "}


@pytest.fixture
def lab(browser, tmp_path):
    with browser.new_context(viewport={"width": 1366, "height": 660}) as context:
        lab = Lab(tmp_path / "d", context)
        yield lab
    for server in lab.servers:
        server.kill()
    assert not lab.errors

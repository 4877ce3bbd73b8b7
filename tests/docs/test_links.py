"""What the manual points to exists."""

import re

import pytest

from manual import PAGES, README, code_in, links_in
from support import EXAMPLES, ROOT

BY_PATH = {page.path.resolve(): page for page in PAGES}
FOLDERS = "app|model|importers|translators|exporters|analysis|tests|examples|benchmarks|docs"
OUR_PATH = re.compile(rf"(?<![\w/.-])(?:{FOLDERS})/[\w/.-]*[\w/]")


def targets(page):
    for link in links_in(page.tree):
        if not link.startswith("https://"):
            file, _, anchor = link.partition("#")
            yield (page.path.parent / file if file else page.path).resolve(), anchor


@pytest.mark.parametrize("page", PAGES, ids=str)
def test_links_lead_somewhere(page):
    for path, anchor in targets(page):
        assert path.exists()
        if anchor:
            assert anchor in [section.anchor for section in BY_PATH[path].sections], path


@pytest.mark.parametrize("page", PAGES, ids=str)
def test_the_files_that_a_page_names_exist(page):
    code = "\n".join([*code_in(page.tree), *(block.content for block in page.fences)])
    assert [path for path in OUR_PATH.findall(code) if not (ROOT / path).exists()] == []


def test_the_readme_links_to_every_page():
    linked = {path for path, _ in targets(README)}
    assert [str(page) for path, page in BY_PATH.items() if path not in linked] == [str(README)]


def test_the_manual_names_every_example():
    text = "".join(page.path.read_text("utf-8") for page in PAGES)
    assert [path.name for path in EXAMPLES.iterdir() if path.name not in text] == []

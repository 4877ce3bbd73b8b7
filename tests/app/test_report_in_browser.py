import json
import random
import shutil
from contextlib import contextmanager

import pytest

import faultnet

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")

LABEL = "</title></svg></script><script>document.title='ran'</script><img src=x.png> {{7*7}} &amp;"
NAME = '<b id="bold">"x\'</b>'

# Boxes that overlap on a sheet, and lines of text that leave their box.
FLAWS = """() => [...document.querySelectorAll("#tree .sheet svg")].flatMap((sheet) => {
  const boxes = [...sheet.querySelectorAll(".box")];
  const areas = boxes.map((box) => box.getBoundingClientRect());
  const meet = (a, b) =>
    a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const overlaps = areas.filter((a, i) => areas.slice(0, i).some((b) => meet(a, b)));
  const lines = boxes.flatMap((box) => [...box.parentNode.querySelectorAll("text")].filter(
    (line) => line.getBBox().width > box.getBBox().width + 1));
  return [...overlaps.map(JSON.stringify), ...lines.map((line) => line.textContent)];
})"""
DEAD_LINKS = """() => [...document.querySelectorAll("a")].map((a) => a.getAttribute("href"))
  .filter((target) => !document.getElementById(target.slice(1)))"""


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM)


@contextmanager
def opened(browser, path):
    """The page, which must log nothing and request nothing but itself."""
    page = browser.new_page()
    complaints, requests = [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    yield page
    assert complaints == []
    assert requests == [path.as_uri()]
    page.close()


def saved(folder, top, events, gates):
    path = folder / "model.yaml"
    path.write_text(json.dumps({"top": top, "mission_time": 100, "events": events, "gates": gates}))
    return faultnet.load(path)


def test_hostile_names_and_labels_are_shown_as_text(browser, tmp_path):
    events = {NAME: {"rate": 0.01, "label": LABEL}, "B": {"rate": 0.02, "label": "\u202eabc"}}
    gates = {"Top": {"type": "pand", "inputs": [NAME, "B"], "label": LABEL}}
    model, path = saved(tmp_path, "Top", events, gates), tmp_path / "report.html"
    model.name = LABEL
    model.log.warn(LABEL)
    faultnet.report(model, path, observe={NAME: "failed"}, explain=True)
    with opened(browser, path) as page:
        assert page.title() == f"{LABEL}: fault tree analysis"
        assert page.inner_text("h1") == LABEL
        assert LABEL in page.inner_text("#assumptions")
        for part in ("#diagnosis", "#importance", "#elements"):
            assert f"{NAME} {LABEL}" in page.inner_text(part)
        assert f"{NAME}: {LABEL}" in page.locator("#tree svg title").all_text_contents()
        page.fill("#find", "bold")
        assert page.inner_text("#found") == NAME
        assert "\u202e" not in page.content()
        assert page.locator("img, #bold").count() == 0
        assert page.locator("script").count() == 1
        assert page.evaluate(FLAWS) == []

    # A notebook has no content security policy to fall back on.
    analysis = faultnet.analyze(model, observe={NAME: "failed"}, importance=True, cut_sets=True)
    cells = "".join(each._repr_html_() for each in (model, faultnet.translate(model), analysis))
    path.write_text(f'<meta charset="utf-8"><link rel="icon" href="data:,">{cells}', "utf-8")
    with opened(browser, path) as page:
        assert LABEL in page.inner_text("body")
        assert page.locator("img, #bold, script").count() == 0


def test_a_tree_of_a_thousand_gates_is_whole_and_can_be_walked(browser, tmp_path):
    chance = random.Random(1)
    events = {f"e{n}": {"probability": 0.05} for n in range(1000)}
    gates = {f"g{n}": {"type": "or" if n % 3 else "and", "inputs": [f"e{n}"]} for n in range(1000)}
    for n in range(1, 1000):
        gates[f"g{chance.randrange(n // 4, n // 2 + 1)}"]["inputs"].append(f"g{n}")
    gates["g999"]["inputs"] += [f"e{n}" for n in range(960, 990)]
    gates["g0"]["type"] = "or"
    path = tmp_path / "report.html"
    model = saved(tmp_path, "g0", events, gates)
    assert faultnet.report(model, path, max_order=3, effort=0) == "agrees"
    with opened(browser, path) as page:
        assert page.locator("#tree .box[id]").count() == 2000
        assert page.evaluate(DEAD_LINKS) == []
        assert page.evaluate(FLAWS) == []
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        page.fill("#find", "G777")
        page.press("#find", "Enter")
        playwright.expect(page.locator(".box:target")).to_be_in_viewport()
        assert page.evaluate("document.querySelector(':target + text').textContent") == "g777"

"""The report in a real browser."""

import shutil
from xml.etree import ElementTree

import pytest
from playwright.sync_api import sync_playwright

NAME = '<b>&"x.npy'
UNIT = "</dd><script>document.title='unit'</script>"
PAINTED = """() => {
    const canvas = document.getElementById("view");
    const data = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
    let count = 0, sum = 0;
    for (let i = 0; i < data.length; i += 4) {
        count += data[i + 3] > 0;
        sum = (sum * 31 + data[i]) % 1000003;
    }
    return [count, sum];
}"""


@pytest.fixture(scope="module")
def opened(foam, command, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    shutil.copy(foam.filename, folder / NAME)
    command(
        "analyze", folder / NAME, "-o", folder / "out", "--unit", UNIT, "--cells", "--thickness"
    )
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page, problems, requests = browser.new_page(), [], []
        page.on("pageerror", lambda error: problems.append(error))
        page.on("console", lambda message: problems.append(message.text))
        page.on("request", lambda request: requests.append(request.url))
        page.goto((folder / "out/report.html").as_uri())
        yield page, problems, requests
        browser.close()


def test_the_page_is_whole_and_offline(opened):
    page, problems, requests = opened
    assert problems == []
    assert len([url for url in requests if not url.startswith("data:")]) == 1
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 6
    assert page.locator("figure svg").count() >= 10
    assert page.locator("table").last.locator("tr").count() == 21


def test_names_stay_text(opened):
    page = opened[0]
    assert page.inner_text("h1") == NAME
    assert page.title().startswith(NAME)
    assert page.locator("b").count() == 0
    assert UNIT in page.inner_text("dl")


def test_the_view_turns_zooms_and_changes_colour(opened):
    page = opened[0]

    def painted():
        page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
        return page.evaluate(PAINTED)

    start = painted()
    assert start[0] > 50_000
    page.select_option("#colouring", "normal")
    recoloured = painted()
    assert recoloured[0] == start[0]
    assert recoloured[1] != start[1]
    page.hover("#view")
    page.mouse.wheel(0, -100)
    page.wait_for_function(f"({PAINTED})()[0] > {1.2 * start[0]}")
    zoomed = painted()
    page.drag_and_drop("#view", "#view", target_position={"x": 200, "y": 200})
    assert painted() != zoomed
    page.dblclick("#view")
    assert painted() == recoloured


def test_every_colouring_differs_and_a_plot_saves_as_svg(opened, tmp_path):
    page, pictures = opened[0], set()
    names = page.locator("#colouring option").all_inner_texts()
    for name in names:
        page.select_option("#colouring", name)
        page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
        pictures.add(page.evaluate(PAINTED)[1])
    assert len(pictures) == len(names) == 5
    with page.expect_download() as download:
        page.locator("figure", has_text="fits in the solid").get_by_text("Save as SVG").click()
    download.value.save_as(tmp_path / "plot.svg")
    labels = ElementTree.parse(tmp_path / "plot.svg").iter("{http://www.w3.org/2000/svg}text")
    assert f"thickness ({UNIT})" in [label.text for label in labels]

"""The page, opened from a file in headless Chromium."""

import re

import numpy as np
import pytest
import shapely
from playwright.sync_api import expect

import cesf_nb as cesf
from tests.drawing.browser import chromium
from tests.drawing.samples import graph, island, overlaps, pixels_of, topics

expect.set_options(timeout=60_000)
WIDTH, HEIGHT = 900, 600
MARKUP = ["</script><script>console.error('ran')</script>", "<img src=x.png> <!-- &amp; {{script}}"]


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        if browser is None:
            pytest.skip("Chromium is missing: run `make browser`")
        yield browser


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a forest's page. Afterwards, the console must be silent and the file itself the only request."""
    size, path, noted = {"width": WIDTH, "height": HEIGHT}, tmp_path / "map.html", []
    page = browser.new_page(viewport=size, offline=True, reduced_motion="reduce")
    page.on("console", lambda message: noted.append(message.text))
    page.on("pageerror", noted.append)
    page.on("request", lambda request: noted.append(request.url))

    def show(forest, **options):
        forest.save(path, **options)
        page.goto(path.as_uri())
        return at_rest(page)

    yield show
    page.close()
    assert noted == [path.as_uri()]


def at_rest(page):
    page.evaluate("new Promise(requestAnimationFrame)")
    expect(page.locator("#map")).to_have_attribute("aria-busy", "false")
    return page


def written(page, kind=".name"):
    """The box of each text, whose line breaks are made spaces."""
    script = "all => all.map(one => [one.textContent, one.getBoundingClientRect()])"
    found = at_rest(page).locator(kind).evaluate_all(script)
    sides = "left", "top", "right", "bottom"
    return {text.replace("\n", " "): shapely.box(*(box[side] for side in sides)) for text, box in found}


def place_of(page, channel):
    """The middle of what is painted in pure red, green or blue."""
    pixels = pixels_of(at_rest(page).screenshot())
    return np.argwhere(np.abs(pixels - 255 * np.eye(3)[channel]).max(axis=2) < 10).mean(axis=0)[::-1] + 0.5


def test_hover_zoom_and_pan(opened):
    forest = cesf.solve([(0, 0), (1, 0), (0.5, 0.5)], ["a", "b", None], ignore=[None])
    page = opened(forest, palette=["red", "blue"], labels=None, hover=["first", "second", "noise"])
    red, blue = place_of(page, 0), place_of(page, 2)
    page.mouse.move(*red)
    expect(page.locator("#tooltip p")).to_have_text(["a", "first"])
    page.mouse.move((red[0] + blue[0]) / 2, red[1] - (blue[0] - red[0]) / 2)
    expect(page.locator("#tooltip p")).to_have_text(["noise"])
    page.mouse.move(*blue - 30)
    expect(page.locator("#tooltip")).to_be_hidden()
    page.evaluate("addEventListener('wheel', () => (window.hasWheeled = true))")
    page.mouse.wheel(0, 300)  # halves the scale round the pointer
    page.wait_for_function("window.hasWheeled")
    np.testing.assert_allclose(place_of(page, 0), (red + blue - 30) / 2, atol=1.5)
    page.mouse.down()
    page.mouse.move(*blue - 80, steps=2)
    page.mouse.up()
    np.testing.assert_allclose(place_of(page, 0), (red + blue - 30) / 2 - 50, atol=1.5)
    page.click("#home")
    np.testing.assert_allclose(place_of(page, 0), red, atol=1.5)


def test_names_appear_as_there_is_room(opened):
    page = opened(topics(), style="map")
    first = written(page)
    assert 5 < len(first) < 30 and set(first) < set(topics().labels) and not overlaps(list(first.values()))
    page.click("#zoom-in")
    closer = written(page)
    assert set(closer) - set(first) and not overlaps(list(closer.values()))
    assert shapely.box(0, 0, WIDTH, HEIGHT).contains([*first.values(), *closer.values()]).all()


def test_search_finds_rows_and_labels_and_goes_there(opened):
    forest = topics()
    page = opened(forest, style="map", hover=[f"Café no. {row}." for row in range(forest.n_terminals)])
    page.fill("#search", "777. CAFE")
    expect(page.locator("#count")).to_have_text("1 point found")
    page.keyboard.press("Enter")
    expect(page.locator("#tooltip")).to_have_text("Café no. 777.")
    ring = written(page, "#ring")[""].centroid
    assert (ring.x, ring.y) == pytest.approx((WIDTH / 2, HEIGHT / 2), abs=1)
    label = max(forest.labels, key=len)
    page.fill("#search", label)
    page.keyboard.press("Enter")
    assert list(written(page)) == [label]
    page.fill("#search", "nowhere")
    expect(page.locator("#count")).to_have_text("0 points found")


def test_labels_hover_and_title_stay_text(opened):
    page = opened(cesf.solve([(0, 0), (1, 1)], MARKUP), hover=MARKUP[::-1], title=MARKUP[0])
    assert page.title() == page.text_content("h1") == MARKUP[0] and set(written(page)) == set(MARKUP)
    expect(page.locator("#legend button")).to_have_text(MARKUP)
    page.fill("#search", "<img")
    page.locator("#results button").last.click()
    expect(page.locator("#tooltip p")).to_have_text(MARKUP)
    assert page.locator("script").count() == 2 and not page.locator("img").count()


def test_a_graph_has_its_names_as_text_in_their_boxes(opened):
    forest = graph()
    page = opened(forest, style="map")
    names = at_rest(page).locator(".caption")
    assert [text.split() for text in names.all_text_contents()] == [name.split() for name in forest.names]
    found = names.evaluate_all("all => all.map(one => one.getBoundingClientRect()).map(b => [b.x, b.width, b.height])")
    lefts, sides = np.array(found)[:, 0], np.array(found)[:, 1:]
    scale = np.polyfit(forest.nodes["x"][: len(lefts)], lefts + sides[:, 0] / 2, 1)[0]
    filled = (sides / scale / forest.boxes).max(axis=1)
    assert filled.min() > 0.3 and filled.max() < 1
    page.mouse.move(*shapely.get_coordinates(written(page, ".caption")["two lines"].centroid)[0])
    expect(page.locator("#tooltip p").last).to_have_text("two lines")
    page.fill("#search", "</script>")
    expect(page.locator(".caption:not(.faded)")).to_have_text(["</script> $x$"])


def test_a_page_shows_obstacles_and_the_border(opened):
    row = pixels_of(opened(island(), labels=None).screenshot())[HEIGHT // 2 - 20]
    sea, land, lake, hole = (row[WIDTH // 2 + offset].sum() for offset in (-350, -240, -80, 0))
    assert sea == 3 * 255 > land == hole > lake + 30


@pytest.mark.parametrize("points", [[], [(3, 4)]], ids=len)
def test_a_page_of_next_to_nothing_opens(opened, points):
    opened(cesf.solve(np.reshape(points, (-1, 2)), ["a"] * len(points)), style="map").fill("#search", "a")


@pytest.mark.parametrize(("hover", "cause"), [("title", "one column"), (["a"], "1 texts, but there are 2")])
def test_bad_hover_is_named(tmp_path, hover, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        cesf.solve([(0, 0), (1, 1)], [0, 1]).save(tmp_path / "a.html", hover=hover)

"""The page, opened from a file in headless Chromium."""

import re

import numpy as np
import pytest
import shapely
from playwright.sync_api import expect

import cesf_nb as cesf
from tests.drawing.browser import MARKUP, at_rest, place_of, search_for, written
from tests.drawing.samples import graph, island, overlaps, pixels_of, topics

WIDTH = 900
HEIGHT = 600


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a forest's page. Afterwards, the console must be silent and the file itself the only request."""
    size = {"width": WIDTH, "height": HEIGHT}
    path = tmp_path / "map.html"
    noted = []
    page = browser.new_page(viewport=size, offline=True, has_touch=True, reduced_motion="reduce")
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


def test_hover_zoom_and_pan(opened):
    forest = cesf.solve([(0, 0), (1, 0), (0.5, 0.5)], ["a", "b", None], ignore=[None])
    page = opened(forest, palette=["red", "blue"], labels=None, hover=["first", "second", "noise"])
    red = place_of(page, 0)
    blue = place_of(page, 2)
    page.mouse.move(*red)
    expect(page.locator("#tooltip p")).to_have_text(["a", "first"])
    page.mouse.move((red[0] + blue[0]) / 2, red[1] - (blue[0] - red[0]) / 2)
    expect(page.locator("#tooltip p")).to_have_text(["noise"])
    page.mouse.move(*blue - 30)
    expect(page.locator("#tooltip")).to_be_hidden()
    page.evaluate("addEventListener('wheel', () => (window.hasWheeled = true))")  # only to know when it has arrived
    page.mouse.wheel(0, 300)  # halves the scale round the pointer
    page.wait_for_function("window.hasWheeled")
    np.testing.assert_allclose(place_of(page, 0), (red + blue - 30) / 2, atol=1.5)
    page.mouse.down()
    page.mouse.move(*blue - 80, steps=2)
    page.mouse.up()
    np.testing.assert_allclose(place_of(page, 0), (red + blue - 30) / 2 - 50, atol=1.5)
    page.click("#home")
    np.testing.assert_allclose(place_of(page, 0), red, atol=1.5)


def red_and_blue(opened):
    """A page with a dot of each, near enough to its middle to stay in view, and their places."""
    forest = cesf.solve([(4, 5), (6, 5), (0, 0), (10, 10)], ["a", "b-0", None, None], ignore=[None])
    page = opened(forest, palette=["red", "blue"], labels=None, hover=["first", "second", "", ""])
    return page, place_of(page, 0), place_of(page, 2)


def test_keys_steer_the_map_unless_they_are_typed_in_the_search_box(opened):
    page, red, _ = red_and_blue(opened)
    middle = np.array([WIDTH, HEIGHT]) / 2
    for key, place in [
        ("+", 2 * red - middle),
        ("-", red),
        ("ArrowLeft", red + np.array([80, 0])),
        ("ArrowDown", red + np.array([80, -80])),
        ("0", red),
    ]:
        page.keyboard.press(key)
        np.testing.assert_allclose(place_of(page, 0), place, atol=1.5)
    page.keyboard.type("/b-0x")
    page.keyboard.press("Backspace")
    page.keyboard.press("ArrowLeft")
    expect(page.locator("#search")).to_have_value("b-0")
    expect(page.locator("#count")).to_have_text("1 point found")
    page.keyboard.press("Escape")
    expect(page.locator("#search")).to_have_value("")
    np.testing.assert_allclose(place_of(page, 0), red, atol=1.5)


def test_fingers_tap_drag_and_pinch(opened):
    page, red, blue = red_and_blue(opened)
    screen = page.context.new_cdp_session(page)

    def swipe(starts, ends):
        """Playwright can only tap, so these touches go in where the browser takes those of a screen."""
        for kind, fingers in ("touchStart", starts), ("touchMove", ends), ("touchEnd", []):
            touches = [{"x": x, "y": y, "id": number} for number, (x, y) in enumerate(fingers)]
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches})

    page.touchscreen.tap(*blue)
    expect(page.locator("#tooltip p")).to_have_text(["b-0", "second"])
    swipe([(400, 400)], [(450, 370)])
    np.testing.assert_allclose(place_of(page, 0), red + np.array([50, -30]), atol=1.5)
    swipe([(400, 400), (500, 400)], [(350, 400), (550, 400)])
    np.testing.assert_allclose(place_of(page, 2) - place_of(page, 0), 2 * (blue - red), atol=3)
    page.tap("#home")
    np.testing.assert_allclose(place_of(page, 0), red, atol=1.5)


def test_a_click_in_the_legend_singles_out_a_colour(opened):
    page = opened(cesf.solve([(0, 0), (1, 1)], ["oak", "elm"]))
    page.click("#legend >> text=oak")
    assert list(written(page)) == ["oak"]
    page.click("#legend >> text=oak")
    assert sorted(written(page)) == ["elm", "oak"]


def test_a_very_long_hover_text_is_searched_whole_but_shown_short(opened):
    page = opened(cesf.solve([(0, 0), (1, 1)], ["oak " * 25_000, "elm"]), hover=["a", "leaf " * 20_000 + "acorn"])
    search_for(page, "acorn")
    page.keyboard.press("Enter")
    expect(page.locator("#tooltip")).to_contain_text("leaf \u2026")
    assert len(page.inner_text("body")) < 10_000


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
    search_for(page, "777. CAFE")
    expect(page.locator("#count")).to_have_text("1 point found")
    page.keyboard.press("Enter")
    expect(page.locator("#tooltip")).to_have_text("Café no. 777.")
    ring = written(page, "#ring")[""].centroid
    assert (ring.x, ring.y) == pytest.approx((WIDTH / 2, HEIGHT / 2), abs=1)
    label = max(forest.labels, key=len)
    search_for(page, label)
    page.keyboard.press("Enter")
    assert list(written(page)) == [label]
    search_for(page, "nowhere")
    expect(page.locator("#count")).to_have_text("0 points found")


def test_labels_hover_and_title_stay_text(opened):
    page = opened(cesf.solve([(0, 0), (1, 1)], MARKUP), hover=MARKUP[::-1], title=MARKUP[0])
    assert page.title() == page.text_content("h1") == MARKUP[0] and set(written(page)) == set(MARKUP)
    expect(page.locator("#legend button")).to_have_text(MARKUP)
    search_for(page, "<img")
    page.locator("#results button").last.click()
    expect(page.locator("#tooltip p")).to_have_text(MARKUP)
    assert page.locator("script").count() == 2 and not page.locator("img").count()


def test_a_graph_has_its_names_as_text_in_their_boxes(opened):
    forest = graph()
    page = opened(forest, style="map")
    names = at_rest(page).locator(".caption")
    assert [text.split() for text in names.all_text_contents()] == [name.split() for name in forest.names]
    found = names.evaluate_all("all => all.map(one => one.getBoundingClientRect()).map(b => [b.x, b.width, b.height])")
    lefts = np.array(found)[:, 0]
    sides = np.array(found)[:, 1:]
    scale = np.polyfit(forest.nodes["x"][: len(lefts)], lefts + sides[:, 0] / 2, 1)[0]
    filled = (sides / scale / forest.boxes).max(axis=1)
    assert filled.min() > 0.3 and filled.max() < 1
    page.mouse.move(*shapely.get_coordinates(written(page, ".caption")["two lines"].centroid)[0])
    expect(page.locator("#tooltip p").last).to_have_text("two lines")
    search_for(page, "</script>")
    expect(page.locator(".caption:not(.faded)")).to_have_text(["</script> $x$"])


def test_the_countries_of_a_graph_are_named_between_the_names_of_its_nodes(opened):
    forest = graph()
    page = opened(forest, style="map", labels="inline")
    labels = written(page)
    assert set(labels) == set(map(str, forest.labels))
    assert not shapely.intersects(
        shapely.union_all(list(labels.values())), list(written(page, ".caption").values())
    ).any()


def test_a_page_shows_obstacles_and_the_border(opened):
    row = pixels_of(opened(island(), labels=None).screenshot())[HEIGHT // 2 - 20]
    sea, land, lake, hole = (row[WIDTH // 2 + offset].sum() for offset in (-350, -240, -80, 0))
    assert sea == 3 * 255 > land == hole > lake + 30


@pytest.mark.parametrize("points", [[], [(3, 4)]], ids=len)
def test_a_page_of_next_to_nothing_opens(opened, points):
    page = opened(cesf.solve(np.reshape(points, (-1, 2)), ["a"] * len(points)), style="map")
    search_for(page, "a")
    expect(page.locator("#count")).to_contain_text(f"{len(points)} point")


@pytest.mark.parametrize(("hover", "cause"), [("title", "one column"), (["a"], "1 texts, but there are 2")])
def test_bad_hover_is_named(tmp_path, hover, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        cesf.solve([(0, 0), (1, 1)], [0, 1]).save(tmp_path / "a.html", hover=hover)

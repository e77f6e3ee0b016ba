"""The page of a map with layers and links, on a desktop and on a phone. Links lead to a server of the test's own."""

import functools
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
import shapely
from playwright.sync_api import expect

import cesf_nb as cesf
from tests.drawing.browser import MARKUP, at_rest, place_of, search_for, written
from tests.drawing.samples import overlaps, pixels_of

DESKTOP = {"viewport": {"width": 900, "height": 600}}
PHONE = {"viewport": {"width": 390, "height": 700}, "has_touch": True, "is_mobile": True}
on_both = pytest.mark.parametrize("window", [DESKTOP, PHONE], ids=["desktop", "phone"])


@functools.cache
def nested():
    """A grid of 16 x 16 points round (0, 0), in 2 countries, 16 provinces and 64 districts."""
    cells = np.indices((16, 16)).reshape(2, -1).T
    countries = np.where(cells[:, 0] < 8, "West", "East")
    provinces = [f"shire {x}{y}" for x, y in cells // 4]
    districts = [f"ward {x}{y}" for x, y in cells // 2]
    return cesf.make_map(cells - 7.5, countries, [provinces, districts], effort=0, strays=0, threads=1)


@functools.cache
def pair():
    return cesf.make_map([(0, 0), (1, 0)], ["a", "b"], effort=0, strays=0, threads=1)


@pytest.fixture
def server():
    """Its `address`, and the `paths` that it was asked for."""
    paths = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            paths.append(self.path)
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(b'<!doctype html><link rel="icon" href="data:,"><p>arrived')

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.address = f"http://127.0.0.1:{server.server_port}"
        server.paths = paths
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


@pytest.fixture
def opened(browser, server, tmp_path):
    """Opens a map's page. Afterwards the console must be silent, and all other requests must have reached `server`."""
    path = tmp_path / "map.html"
    noted = []
    contexts = []

    def show(world, window=DESKTOP, **options):
        if isinstance(world, str):
            path.write_text(world, "utf-8")
        else:
            world.save(path, **options)
        context = browser.new_context(reduced_motion="reduce", **window)
        contexts.append(context)
        context.on("console", lambda message: noted.append(message.text))
        context.on("weberror", lambda error: noted.append(error.error))
        context.on("request", lambda request: noted.append(request.url))
        page = context.new_page()
        page.goto(path.as_uri())
        return page if isinstance(world, str) else at_rest(page)

    yield show
    contexts[0].close()
    assert noted == [path.as_uri(), *(server.address + path for path in server.paths)]


def press(page, selector):
    """With a finger on a phone, and else with the mouse."""
    element = page.locator(selector).first
    (element.tap if page.viewport_size == PHONE["viewport"] else element.click)()


def follow(page, action):
    with page.context.expect_page() as opening:
        action()
    expect(opening.value.locator("p")).to_have_text("arrived")
    assert opening.value.evaluate("window.opener") is None
    opening.value.close()


@on_both
def test_finer_names_appear_as_one_zooms_in(opened, window):
    page = opened(nested(), window)
    assert set(written(page)) == {"West", "East"}
    seen = []
    for _ in range(3):
        press(page, "#zoom-in")
        names = written(page)
        assert {"West", "East"} < set(names) and not overlaps(list(names.values()))
        seen.append({name.split()[0] for name in names} - {"West", "East"})
    assert "shire" in seen[0] and seen[-1] == {"shire", "ward"}
    press(page, "#home")
    assert set(written(page)) == {"West", "East"}


def test_finer_borders_appear_as_one_zooms_in(opened):
    def count_borders():
        """How many pale lines cross the middle of the West, in a column of pixels between the dots."""
        column = pixels_of(at_rest(page).screenshot())[150:450, 440].sum(axis=1)
        is_pale = column > np.median(np.lib.stride_tricks.sliding_window_view(np.pad(column, 4, "edge"), 9), axis=1) + 8
        return np.count_nonzero(np.diff(is_pale.astype(int)) == 1)

    page = opened(nested(), labels=None)
    assert count_borders() == 0
    page.keyboard.press("+")
    assert count_borders() > 0


@on_both
def test_regions_in_view_are_named_on_their_land_at_any_zoom(opened, window):
    """The view closes in on (0, 0), where two countries and four regions of each finer layer meet."""
    page = opened(nested(), window, labels="inline", hover=[f"no. {row}." for row in range(256)])
    middle = np.array(list(window["viewport"].values())) / 2
    search_for(page, "no. 119.")  # at (-0.5, -0.5)
    page.keyboard.press("Enter")
    page.keyboard.press("Escape")
    at_rest(page)
    page.keyboard.type("+" * 9)
    assert set(written(page)) == {"West", "shire 11", "ward 33"}

    page.keyboard.type("0" + "+" * 3)
    names = written(page)
    assert {"West", "East", "shire 11", "shire 12", "shire 21", "shire 22"} < set(names)
    for name, sides in {"shire 11": (-1, 1), "shire 12": (-1, -1), "shire 22": (1, -1), "ward 43": (1, 1)}.items():
        assert (np.sign(shapely.get_coordinates(names[name].centroid)[0] - middle) == sides).all()


@on_both
def test_search_finds_labels_of_every_layer(opened, window):
    page = opened(nested(), window)
    for label, count in ("East", 128), ("shire 30", 16), ("ward 25", 4):
        search_for(page, label.upper())
        expect(page.locator("#count")).to_have_text(f"{count} points found")
        press(page, "#results button")
        assert label in written(page)
    assert set(written(page)) <= {"West", "shire 12", "ward 25"}


def test_on_a_phone_nothing_covers_the_results_and_they_leave_the_map_in_sight(opened):
    page = opened(nested(), PHONE, title="Realm", hover=[f"tree {row}" for row in range(256)])
    page.touchscreen.tap(200, 355)
    expect(page.locator("#tooltip")).to_contain_text("tree")
    page.tap("#search")
    expect(page.locator("#tooltip")).to_be_hidden()
    page.keyboard.type("tree")
    assert page.locator("header").bounding_box()["height"] < 0.4 * 700
    press(page, "#results button")
    expect(page.locator("#results")).to_be_hidden()
    expect(page.locator("#tooltip p")).to_have_text(["West", "shire 00", "ward 00", "tree 0"])
    cards = [*written(page, "header").values(), *written(page, "#tooltip").values(), *written(page, "nav").values()]
    assert not overlaps(cards) and shapely.box(0, 0, 390, 700).contains(cards).all()


def test_a_click_follows_a_link_but_a_drag_or_a_double_click_does_not(opened, server):
    links = [f"{server.address}/red?q=1&r=2", f" {server.address}/blue "]
    page = opened(pair(), palette=["red", "blue"], labels=None, links=links)
    page.mouse.move(*place_of(page, 2))
    page.mouse.down()
    page.mouse.move(*place_of(page, 2) - 20, steps=2)
    page.mouse.up()
    page.mouse.dblclick(*place_of(page, 2))
    page.click("#home")
    follow(page, lambda: page.mouse.click(*place_of(page, 0)))
    assert server.paths == ["/red?q=1&r=2"]


def test_a_finger_first_sees_the_link_and_then_follows_it(opened, server):
    links = [f"{server.address}/red", f"{server.address}/blue"]
    page = opened(pair(), PHONE, palette=["red", "blue"], labels=None, links=links)
    red = place_of(page, 0)
    page.touchscreen.tap(*place_of(page, 2))
    follow(page, page.locator("#tooltip a").tap)
    page.touchscreen.tap(*red)
    expect(page.locator("#tooltip a")).to_have_text(links[0])
    assert server.paths == ["/blue"]
    follow(page, lambda: page.touchscreen.tap(*red))
    assert server.paths == ["/blue", "/red"]


@on_both
def test_the_keyboard_alone_finds_points_and_follows_their_links(opened, server, window):
    rows = range(256)
    page = opened(
        nested(), window, hover=[f"no. {row}." for row in rows], links=[f"{server.address}/{row}" for row in rows]
    )
    page.keyboard.type("/no. 10")
    for key in "ArrowDown", "ArrowDown", "Enter":
        page.keyboard.press(key)
    expect(page.locator("#tooltip p").last).to_have_text("no. 100.")
    follow(page, lambda: page.keyboard.press("Enter"))

    page.keyboard.press("Escape")
    expect(page.locator("#crosshair")).to_be_visible()
    page.keyboard.type("+")
    at_rest(page)
    page.keyboard.press("ArrowUp")
    page.keyboard.press("Enter")
    expect(page.locator("#tooltip p").last).to_have_text(re.compile(r"no\. 10[12]\."))
    page.keyboard.press("Tab")
    link = page.inner_text("#tooltip a")
    follow(page, lambda: page.keyboard.press("Enter"))
    assert [server.address + path for path in server.paths] == [f"{server.address}/100", link]


def test_other_links_are_only_shown_and_all_stays_text(opened, server):
    links = ["javascript:console.error('ran')", "data:text/html,x", MARKUP[1], None, f"{server.address}/{MARKUP[0]}"]
    world = cesf.make_map([(x, 0) for x in range(5)], ["a"] * 5, [[MARKUP[0]] * 5], strays=0)
    with pytest.warns(UserWarning, match="rows 0, 1.* 2.*must begin with http"):
        page = opened(world, links=links, hover=list("vwxyz"), subtitle=MARKUP[1], font=MARKUP[0] + '"; color: red')
    assert page.text_content("#subtitle") == MARKUP[1]
    for letter, link in zip("vwx", links):
        search_for(page, letter)
        page.keyboard.press("Enter")
        expect(page.locator("#tooltip .link")).to_have_text(link)
        page.keyboard.press("Enter")
        assert not page.locator("a").count()

    search_for(page, "z")
    page.keyboard.press("Enter")
    expect(page.locator("#tooltip > *")).to_have_text(["a", MARKUP[0], "z", links[-1]])
    follow(page, page.locator("#tooltip a").click)
    assert len(server.paths) == len(page.context.pages) == 1
    assert page.locator("script").count() == 2 and not page.locator("img").count()


def test_the_page_follows_the_dark_mode_of_the_system(opened):
    def brightnesses():
        """Those of the sea, of the map, of the search box and of a label's letters."""
        pixels = pixels_of(at_rest(page).screenshot()).mean(axis=2)
        letters = page.locator(".inline-label").first.evaluate("label => getComputedStyle(label).color")
        return [
            pixels[300, 5],
            np.median(pixels[200:400, 350:550]),
            pixels[40, 280],
            np.mean(list(map(int, re.findall(r"\d+", letters)))),
        ]

    page = opened(nested())
    *light, light_letters = brightnesses()
    page.emulate_media(color_scheme="dark")
    *dark, dark_letters = brightnesses()
    assert min(light) > 170 and max(dark) < 90 and light_letters < 100 < 150 < dark_letters


def test_a_page_sets_other_labels_back_and_takes_a_font(opened):
    page = opened(pair(), palette=["red", "blue"], highlight="b", font="serif")
    red, _, blue = np.moveaxis(pixels_of(page.screenshot()), 2, 0)
    assert (blue > red + 40).any() and not (red > blue + 40).any()
    assert page.locator(".inline-label").first.evaluate("label => label.style.fontFamily").startswith("serif")


def test_a_page_scales_the_areas_of_dots(opened):
    page = opened(pair(), palette=["red", "blue"], sizes=[1, 4], labels=None)
    pixels = pixels_of(page.screenshot())
    red_area, blue_area = ((np.abs(pixels - rgb).max(axis=2) < 90).sum() for rgb in [(255, 0, 0), (0, 0, 255)])
    assert blue_area / red_area == pytest.approx(4, rel=0.3)


def test_two_maps_in_a_notebook_keep_apart(opened, server):
    shown = [nested().explore(), pair().explore(hover=["p", "q"], links=[f"{server.address}/p", None])]
    page = opened('<link rel="icon" href="data:,">' + "".join(one._repr_html_() for one in shown))
    first, second = (page.frame_locator("iframe").nth(number) for number in (0, 1))
    second.locator("#search").click()
    page.keyboard.type("p\n")
    expect(second.locator("#count")).to_have_text("1 point found")
    expect(first.locator("#count")).to_be_hidden()
    follow(page, second.locator("#tooltip a").click)
    assert server.paths == ["/p"]


@pytest.mark.filterwarnings("ignore:make_map")
def test_the_sea_round_a_country_has_no_edge(opened):
    coast = [shapely.box(-180, -80, 180, -40), shapely.box(0, 0, 2, 10)]
    world = cesf.make_map([(1, 1), (1, 9)], crs=4326, within=coast, effort=0, threads=1)
    page = opened(world, {"viewport": {"width": 1500, "height": 500}})
    line = pixels_of(at_rest(page).screenshot())[300, 20:670]
    assert np.abs(line[-1] - line[0]).max() > 15
    assert np.abs(np.diff(line, axis=0)).max() <= 3

"""The page in a real browser. These tests skip where there is no Chromium with its driver."""

import base64
import io
import os
import shutil

import numpy as np
import pytest
from calls import call
from parts import EXAMPLES, box, cut, rod

import symmetry
from construction_graph import find_features
from construction_graph.report.feature_layers import features_scene
from occbridge.boundary.part import Part
from occbridge.files.step.export import step_of
from occbridge.kernel.motions import translation
from occbridge.kernel.shapes import compound
from occbridge.viewer import Arc, Colour, Guide, Item, Layer, Mark, Scene, Shape, write_page

FLAGS = (
    "--headless --window-size=1300,800 --use-angle=swiftshader --enable-unsafe-swiftshader --disable-quic "
    "--no-first-run --disable-background-networking --disable-component-update --disable-sync"
)
HOSTILE = '</script><img src=x onerror="document.title=1"><!-- $title'
TOP, BOTTOM = 5, 4  # faces of a box


class Page:
    def __init__(self, driver):
        self.driver = driver

    def open(self, path):
        self.driver.get(path.as_uri())
        self.wait()

    def wait(self):
        self.driver.find_element("css selector", "body[aria-busy=false]")

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(node => node.textContent)"
        return self.driver.execute_script(script, selector)

    def pick(self, label, within="layers"):
        self.driver.find_element("xpath", f"//*[@id='{within}']//button[contains(., '{label}')]").click()

    def pixels(self):
        from PIL import Image

        png = self.driver.execute_script("return document.querySelector('canvas').toDataURL().split(',')[1]")
        return np.array(Image.open(io.BytesIO(base64.b64decode(png))), int)

    def share(self, test):
        """The share of the drawn pixels whose red, green and blue pass a test."""
        pixels = self.pixels()
        return test(*pixels[pixels[..., 3] > 250][:, :3].T).mean()


def warm(red, green, blue):
    return red > blue + 25


def clicked(red, green, blue):
    return red > green + 100


def sketched(red, green, blue):
    return (red > green + 100) & (blue > green + 60)


def holed(red, green, blue):
    return blue > red + 75


def dark(red, green, blue):
    return red + green + blue < 200


@pytest.fixture(scope="module")
def driver():
    webdriver = pytest.importorskip("selenium.webdriver")
    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not browser or not shutil.which("chromedriver"):
        pytest.skip("there is no Chromium with chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in FLAGS.split() + ["--no-sandbox"] * is_root:
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        driver.implicitly_wait(30)
        yield driver


@pytest.fixture
def page(driver):
    yield Page(driver)
    assert driver.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert [entry for entry in driver.get_log("browser") if entry["level"] == "SEVERE"] == []


def test_a_picked_item_lights_up_its_cells(page, tmp_path):
    items = [
        Item("top", [Mark(Colour.ORANGE, faces=[TOP], meaning="the lid")]),
        Item("bottom", [Mark(Colour.ORANGE, faces=[BOTTOM])]),
        Item("edge", [Mark(Colour.ORANGE, edges=np.arange(1))]),
        Item("corner", [Mark(Colour.ORANGE, vertices=[0])]),
        Item("axis", guides=[Guide("axis", (1e6 + 5, 5, 0), (0, 0, 1))]),
    ]
    far_cube = Shape(box((1e6, 0, 0), (10, 10, 10)))
    write_page(path := tmp_path / "page.html", [Scene("cube", [far_cube], [Layer("Cells", items)])])
    page.open(path)
    assert page.share(warm) == 0 and page.share(dark) > 0.001
    page.pick("top")
    assert 0.2 < page.share(warm) < 0.4 and page.texts("#legend li") == ["the lid"]
    page.pick("Top", within="views")
    assert page.share(warm) > 0.95
    page.find("canvas").click()
    assert page.find("#status").text == f"face {TOP}\n10 × 10, 100 mm²" and page.share(clicked) > 0.95
    page.pick("Iso", within="views")
    for label, least, most in (("bottom", 0.002, 0.03), ("edge", 0.002, 0.03), ("corner", 1e-4, 0.002)):
        page.pick(label)
        assert least < page.share(warm) < most
    page.pick("axis")
    assert page.share(lambda red, green, blue: green > red + 60) > 0.001
    page.pick("axis")
    assert page.share(lambda red, green, blue: green > red + 60) == 0


def test_shapes_stand_side_by_side_and_may_be_empty(page, tmp_path):
    shapes = [Shape(rod((0, 0, 0), 3, 5), "before"), Shape(compound([]), "after")]
    write_page(path := tmp_path / "page.html", [Scene("cut", shapes, overview=Item("", shapes=[0, 1]))])
    page.open(path)
    left, right = np.array_split(page.pixels()[..., 3], 2, axis=1)
    assert left.any() and not right.any() and page.texts("#captions div") == ["before", "after"]


def test_names_stay_text(page, tmp_path):
    item = Item(HOSTILE, [Mark(Colour.RED, faces=[0], meaning=HOSTILE)], detail=HOSTILE)
    shapes, layers = [Shape(box((0, 0, 0), (1, 1, 1)), HOSTILE)], [Layer(HOSTILE, [item])]
    extras = {"facts": [HOSTILE], "overview": item, "diagram": [Arc(0, 1, [item])], "script": HOSTILE}
    write_page(path := tmp_path / "page.html", [Scene(HOSTILE, shapes, layers, **extras)])
    page.open(path)
    for selector in ("title", "h1", "#facts li", "#legend li", "#captions div", "small", ".arc", "#script"):
        assert page.texts(selector) == [HOSTILE]
    assert page.texts("img") == []


def test_the_warnings_of_the_reading_are_shown(page, tmp_path):
    text = (EXAMPLES / "flange.step").read_text().replace("GLOBAL_UNIT_ASSIGNED_CONTEXT", "GLOBAL_UNIT")
    (tmp_path / "part.step").write_text(text)
    call("analyse", "part.step", "--html", "page.html", cwd=tmp_path)
    page.open(tmp_path / "page.html")
    assert "Warning: the file states no unit, and is taken as millimetres" in page.texts("#warnings li")


def test_recover_shows_the_replay_the_graph_and_the_script(page, tmp_path):
    call("recover", EXAMPLES / "heat_sink.step", "absent.step", "--html", "page.html", cwd=tmp_path)
    page.open(tmp_path / "page.html")
    assert page.texts("#script > span") == (tmp_path / "out" / "heat_sink.py").read_text().splitlines()
    page.pick("Top", within="views")
    page.find("canvas").click()
    assert page.texts("#status .item") == ["Construction: base"] and len(page.texts("#tables tbody tr")) == 4
    assert any("RectangleRounded" in line for line in page.texts("#script .lit"))
    page.pick("Iso", within="views")
    steps = page.texts("#diagram .arc:not(.other) button")
    page.pick("add 30 ×", within="diagram")
    assert page.share(sketched) > 0.01
    assert page.texts("#captions div") == [f"step 2 of {len(steps)}"]
    page.find(".player input").send_keys("\ue011")  # Home
    assert page.texts("#captions div") == [f"step 1 of {len(steps)}"] and page.share(warm) > 0.9
    page.pick("add 30 ×")
    assert 0.3 < page.share(warm) < 0.8
    assert any("GridLocations" in line for line in page.texts("#script .lit"))
    page.pick("Play")
    page.driver.find_element("xpath", f"//*[@id='captions']/div[. = 'step {len(steps)} of {len(steps)}']")
    first = page.texts("#script > span")
    page.find("#diagram .other button").click()
    assert page.find(".variants option:checked").text.startswith("Variant 2: hole by mirroring")
    assert page.texts("#script > span") != first and page.texts("#layers .picked")[0].endswith("by mirroring")
    page.find("#menu option:last-child").click()
    assert page.find("#error:not([hidden])").text == "there is no such file"


def test_a_click_selects_a_feature_and_a_section_shows_it(page, tmp_path):
    found = find_features(cut(box((0, 0, 0), (20, 20, 20)), rod((10, 10, 0), 3, 12)))
    write_page(path := tmp_path / "page.html", [features_scene(found)])
    page.open(path)
    assert page.texts("#tables td")[:3] == ["A1", "Ø6 × 12 deep, flat floor", "12"]
    page.pick("Front", within="views")
    assert page.texts("#triad text") and page.share(holed) == 0
    page.find("#tables tbody tr").click()
    assert 0.001 < page.share(holed) < 0.03  # the outline of the hidden hole, and no tint
    page.find("#section option:nth-child(3)").click()
    assert (
        page.share(holed) == pytest.approx(6 * 12 / 20**2, abs=0.03)
        and page.find("#section output").text == "10 mm"
    )
    page.find("body").send_keys("\ue00c")  # Esc
    page.find("canvas").click()
    assert "Ø6 (R3), 12 long" in page.find("#status").text and page.texts("#tables .picked td")[0] == "A1"


def test_an_assembly_is_shown_assembled_with_its_tree(page, tmp_path):
    cube, places = box((0, 0, 0), (10, 10, 10)), [translation(np.array([x, 0, 0])) for x in (-20, 20)]
    paths = [((1, "rig"), (1, "pair"), (n, "cube")) for n in (1, 2)]
    parts = [
        Part(cube, "cube", places, None, [(0, 0, 1, 1)] * 6, paths),
        Part(rod((5, 5, 0), 5, 10), "pin", _paths=[((1, "rig"), (2, "pin"))]),
    ]
    (tmp_path / "rig.step").write_bytes(step_of(parts, ""))
    call("analyse", "rig.step", "--html", cwd=tmp_path)
    page.open(tmp_path / "rig.analyse.html")
    page.pick("Front", within="views")
    assert page.texts(".tree .item") == ["rig", "pair", "cube", "cube", "pin"]
    assert page.share(holed) == pytest.approx(2 / 3, abs=0.05)
    page.find("[aria-label='Show cube']").click()
    assert page.share(holed) == pytest.approx(1 / 2, abs=0.05)
    page.find("canvas").click()
    assert page.texts(".tree .picked") == ["pin"] and "Ø10" in page.find("#status").text
    page.pick("Open pin", within="status")
    page.driver.find_element("xpath", "//*[@id='facts']/li[. = 'point group Dinfh']")


def test_a_notebook_shows_the_papers_three_colours(page, tmp_path):
    frame = symmetry.analyse(EXAMPLES / "bracket.step")._repr_html_()
    (path := tmp_path / "notebook.html").write_text(f"<!DOCTYPE html><meta charset=utf-8>{frame}", "utf-8")
    page.driver.get(path.as_uri())
    page.driver.switch_to.frame(0)
    page.wait()
    page.pick("plane y = 22")
    assert len(page.texts("#legend li")) == 3
    assert page.share(lambda red, green, blue: (red > green + 80) & (blue < green + 10)) > 0.01
    assert page.share(lambda red, green, blue: (red > green + 40) & (blue > green + 12)) > 0.1
    assert page.share(lambda red, green, blue: blue > red + 60) > 0.05

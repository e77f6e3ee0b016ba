import matplotlib
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure


@pytest.fixture
def ax():
    return FigureCanvasAgg(Figure(figsize=(8, 8))).figure.add_subplot()


@pytest.fixture
def pyplot():
    matplotlib.use("agg")
    from matplotlib import pyplot

    yield pyplot
    pyplot.close("all")


@pytest.fixture(scope="module")
def browser():
    from tests.drawing.browser import chromium

    with chromium() as browser:
        if browser is None:
            pytest.skip("Chromium is missing: run `make browser`")
        yield browser

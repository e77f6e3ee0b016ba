"""The command's flags and its help."""

import argparse
from typing import Any, NoReturn

from cesf_nb import __version__
from cesf_nb.command.values import boxes, number, palette, share, size

METHODS = ("auto", "shell", "halves", "curve", "ptas")

_EXAMPLES = """\
examples:
  cesf solve points.csv -o forest.png
  cesf solve points.csv -o forest.json --time-limit 30
  cesf plot forest.json --style map -o map.svg
  cesf verify forest.json

`cesf COMMAND --help` lists the flags of one command.

exit codes:
  0    done
  1    verify found the forest invalid
  2    a mistake in the flags or the input, or an output that cannot be written
  3    --eps was not proven; the best forest found is written all the same
  130  interrupted; the best forest so far, if there is one, is written
"""
_SOLVE_EXAMPLES = """\
examples:
  cesf solve points.csv -o forest.png -o forest.json
  cesf solve iris.csv --x sepal_length --y sepal_width --color species -o iris.pdf
  cesf solve layout.gv --style map -o map.svg -o regions.geojson
  cesf solve layout.gv --graph --style map -o countries.png
  cesf solve towns.geojson --obstacles lakes.geojson --within coast.geojson -o roads.png
  cesf solve clusters.xlsx --ignore -1 --eps 0.05 --json
  cesf solve papers.parquet --color topic --noise -1 --strays 0.05 --hover title -o map.html
  cesf solve points.csv --method shell --no-polish -o shell.png
  cat points.txt | cesf solve - -o segments.csv
"""
_PLOT_EXAMPLES = """\
examples:
  cesf plot forest.json -o trees.pdf --clearance 0.5
  cesf plot forest.json --style map --radius 2 -o map.png -o regions.geojson
"""


class _Parser(argparse.ArgumentParser):
    """A parser that states a mistake without a screenful of usage."""

    def __init__(self, **options: Any) -> None:
        super().__init__(formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"cesf: error: {message}\nSee `{self.prog} --help`.\n")


def parser() -> argparse.ArgumentParser:
    """The parser of the whole command. A flag of a group that is not given is absent from the result."""
    top = _Parser(
        prog="cesf",
        description="Join the points of each colour by a short tree, so that no two trees cross.",
        epilog=_EXAMPLES,
    )
    top.add_argument("--version", action="version", version=f"cesf_nb {__version__}", help="show the version and exit")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, examples: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(
            name, help=summary, description=summary[0].upper() + summary[1:] + ".", epilog=examples
        )
        sub.add_argument("--json", action="store_true", help="print the result as one JSON object")
        sub.add_argument("-q", "--quiet", action="store_true", help="print only warnings and errors")
        return sub

    solve = command("solve", "find a short forest for a file of points", _SOLVE_EXAMPLES)
    solve.usage = "cesf solve FILE [-o OUT ...] [flags]"
    solve.add_argument(
        "file",
        metavar="FILE",
        help="CSV, TSV, text, xlsx, Parquet, npz, GeoJSON or DOT, gzipped or not; - is standard input",
    )
    _add_output_flags(solve, required=False)
    _add_reading_flags(solve)
    _add_terrain_flags(solve)
    _add_solver_flags(solve)

    plot = command("plot", "draw or convert a saved forest", _PLOT_EXAMPLES)
    _add_output_flags(plot, required=True)
    verify = command("verify", "check a saved forest exactly", "example:\n  cesf verify forest.json --json")
    for sub in (plot, verify):
        sub.add_argument("file", metavar="FOREST", help="a .json file from `cesf solve`; - is standard input")
    command(
        "warmup", "compile everything now, so that no later run waits", "example, in a Dockerfile:\n  RUN cesf warmup"
    )
    return top


READING_FLAGS = ("x", "y", "color", "ignore", "noise", "encoding", "decimal", "sheet", "header")
SOLVER_FLAGS = (
    *("method", "eps", "time_limit", "effort", "seed", "threads", "coincident", "polish", "anchored"),
    *("portals", "passes", "state_budget", "strays"),
)
DRAWING_FLAGS = ("style", "clearance", "radius", "labels", "palette", "title", "alpha", "size", "dpi")


def given(arguments: argparse.Namespace, flags: tuple[str, ...]) -> dict[str, Any]:
    """Those of `flags` that the user gave, as keyword arguments, so that the defaults stay the library's."""
    return {flag: value for flag, value in vars(arguments).items() if flag in flags}


def _add_output_flags(command: argparse.ArgumentParser, required: bool) -> None:
    add = command.add_argument_group("output", argument_default=argparse.SUPPRESS).add_argument
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        required=required,
        metavar="OUT",
        help=".png, .svg, .pdf, .html (a page), .json (the forest), .geojson or .csv (segments); may be repeated",
    )
    add("--style", choices=("trees", "map"), help="what pictures and GeoJSON show (default: trees)")
    add("--clearance", type=number(float, zero=True), metavar="D", help="keep strands this far apart, in data units")
    add("--radius", type=number(float), metavar="R", help="with --style map: regions hug the trees at this distance")
    add(
        "--labels",
        type=lambda how: None if how == "none" else how,
        choices=("auto", "legend", "inline", None),
        metavar="{auto,legend,inline,none}",
        help="how pictures name the colours",
    )
    add(
        "--palette",
        type=palette,
        help="a colormap (tab20), colours (red,blue) or by label (oak=green,elm=tan)",
    )
    add("--title", metavar="TEXT", help="a title above the picture or the page")
    add("--alpha", type=share, metavar="A", help="the opacity, from 0 to 1")
    add("--size", type=size, metavar="WxH", help="of a picture in inches, such as 8x6")
    add("--dpi", type=number(float), metavar="N", help="a picture's dots per inch")


def _add_reading_flags(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("input", argument_default=argparse.SUPPRESS)
    add = group.add_argument
    labels = group.add_mutually_exclusive_group().add_argument
    add("--x", metavar="COLUMN", help="the column of x or of WKT points, by name or by number from 1")
    add("--y", metavar="COLUMN", help="the column of y")
    labels("--color", "--colour", metavar="COLUMN", help="the column, property or attribute of the labels")
    labels("--one-color", dest="color", action="store_const", const=False, help="join all points by one tree")
    add("--ignore", action="append", metavar="LABEL", help="leave out the rows with this label; may be repeated")
    add("--noise", action="append", metavar="LABEL", help="keep the rows with this label as grey dots; may be repeated")
    add("--hover", metavar="COLUMN", help="the column whose text a page shows for each point")
    add("--crs", metavar="CRS", help="the coordinate reference system of the points, such as EPSG:32633")
    add("--encoding", metavar="NAME", help="the code page of the text, such as cp1251")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the first row, such as 0,1, names the columns")


def _add_terrain_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("obstacles, boxes and graphs").add_argument
    shapes: dict[str, Any] = {"action": "append", "default": [], "metavar": "GEOJSON"}
    add("--obstacles", **shapes, help="polygons that no tree enters; may be repeated")
    add("--within", **shapes, help="polygons that no tree leaves; may be repeated")
    add(
        "--boxes",
        type=boxes,
        metavar="SIZES",
        help="boxes that other colours keep out of: two columns (width,height), one size (40x20), or `names`",
    )
    add("--names", metavar="COLUMN", help="the column whose text pictures write in each point's box")
    add("--graph", action="store_true", help="take the boxes, names and edges of a DOT file, to draw it as a map")


def _add_solver_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("solver", argument_default=argparse.SUPPRESS).add_argument
    add("--strays", type=share, metavar="SHARE", help="leave up to this share of the points unjoined, such as 0.05")
    add("--method", choices=METHODS, help="the search (auto, the default) or one of the paper's algorithms")
    add("--eps", type=number(float), help="work until the forest is proven within 1 + EPS of the shortest")
    add("--time-limit", type=number(float), metavar="S", help="search for this many seconds, compilation aside")
    add("--effort", type=number(float, zero=True), metavar="E", help="scale the work; 0 is the first valid forest")
    add("--seed", type=number(int, zero=True), metavar="N", help="without --time-limit, one seed gives one forest")
    add("--threads", type=number(int), metavar="N", help="default: all cores")
    add(
        "--coincident",
        choices=("move", "error"),
        help="for different colours at one place: move them apart, or refuse",
    )
    add("--no-polish", dest="polish", action="store_false", help="keep the paper's construction, not pulled taut")
    add("--anchored", action="store_true", help="bend and branch only at input points")
    add("--portals", type=number(int), metavar="N", help="with --method ptas: regular portals on each cut")
    add("--passes", type=number(int), metavar="N", help="with --method ptas: the most passes through a portal")
    add("--state-budget", type=number(int), metavar="N", help="with --method ptas: the states to visit")

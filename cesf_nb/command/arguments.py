"""The command's flags and its help.

Most flags are absent from the parsed arguments unless the user gave them, so that the defaults stay the library's.
"""

import argparse
from typing import Any, NoReturn

from cesf_nb import __version__
from cesf_nb.command.console import ExitCode
from cesf_nb.command.flag_types import (
    nonnegative_float,
    nonnegative_int,
    parse_boxes,
    parse_label_placement,
    parse_palette,
    parse_share,
    parse_size,
    parse_strays,
    positive_float,
    positive_int,
)

METHODS = ("auto", "shell", "halves", "curve", "ptas")
"""The methods of `solve`. They are repeated here, since importing them would load numba."""

# The flags that are passed on as keywords to `read_rows`, to `solve` and to `Forest.save`.
READING_FLAGS = ("x", "y", "color", "ignore", "noise", "encoding", "decimal", "sheet", "header", "basis")
SOLVER_FLAGS = (
    "method",
    "eps",
    "time_limit",
    "effort",
    "seed",
    "threads",
    "coincident",
    "polish",
    "anchored",
    "portals",
    "passes",
    "state_budget",
    "strays",
    "unreachable",
)
DRAWING_FLAGS = (
    "style",
    "trees",
    "clearance",
    "radius",
    "labels",
    "palette",
    "title",
    "subtitle",
    "font",
    "highlight",
    "alpha",
    "size",
    "dpi",
)

_MAIN_EPILOG = """\
examples:
  cesf map points.csv -o map.png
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
_MAP_EXAMPLES = """\
examples:
  cesf map papers.parquet --color field --layer topic --hover title -o map.html
  cesf map towns.csv --color county --within coast.geojson -o counties.png
  cesf map friends.gv -o friends.svg
"""
_PLOT_EXAMPLES = """\
examples:
  cesf plot forest.json -o trees.pdf --clearance 0.5
  cesf plot forest.json --style map --radius 2 -o map.png -o regions.geojson
"""
_VERIFY_EXAMPLE = "example:\n  cesf verify forest.json --json"
_WARMUP_EXAMPLE = "example, in a Dockerfile:\n  RUN cesf warmup"


class _TerseParser(argparse.ArgumentParser):
    """A parser that states a mistake without a screenful of usage."""

    def __init__(self, **options: Any) -> None:
        super().__init__(formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(ExitCode.MISTAKE, f"cesf: error: {message}\nSee `{self.prog} --help`.\n")


def make_parser() -> argparse.ArgumentParser:
    parser = _TerseParser(
        prog="cesf",
        description="Join the points of each colour by a short tree, so that no two trees cross.",
        epilog=_MAIN_EPILOG,
    )
    parser.add_argument(
        "--version", action="version", version=f"cesf_nb {__version__}", help="show the version and exit"
    )
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add_command(name: str, summary: str, examples: str) -> argparse.ArgumentParser:
        sentence = summary[0].upper() + summary[1:] + "."
        command = subparsers.add_parser(name, help=summary, description=sentence, epilog=examples)
        command.add_argument("--json", action="store_true", help="print the result as one JSON object")
        command.add_argument("-q", "--quiet", action="store_true", help="print only warnings and errors")
        return command

    solve = add_command("solve", "find a short forest for a file of points", _SOLVE_EXAMPLES)
    solve.usage = "cesf solve FILE [-o OUT ...] [flags]"
    _add_points_argument(solve)
    _add_output_flags(solve, required=False)
    _add_reading_flags(solve)
    _add_terrain_flags(solve)
    _add_solver_flags(solve)

    map_ = add_command("map", "make a map with a country for each label", _MAP_EXAMPLES)
    map_.usage = "cesf map FILE [-o OUT ...] [flags]"
    _add_points_argument(map_)
    _add_output_flags(map_, required=False, is_map=True)
    _add_reading_flags(map_)
    _add_map_flags(map_)
    _add_terrain_flags(map_)
    _add_solver_flags(map_)

    plot = add_command("plot", "draw or convert a saved forest", _PLOT_EXAMPLES)
    _add_output_flags(plot, required=True)
    _add_forest_argument(plot)

    verify = add_command("verify", "check a saved forest exactly", _VERIFY_EXAMPLE)
    _add_forest_argument(verify)

    add_command("warmup", "compile everything now, so that no later run waits", _WARMUP_EXAMPLE)
    return parser


def given_flags(arguments: argparse.Namespace, flags: tuple[str, ...]) -> dict[str, Any]:
    """Return those of `flags` that the user gave, as keyword arguments."""
    return {flag: value for flag, value in vars(arguments).items() if flag in flags}


def _add_points_argument(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "file",
        metavar="FILE",
        help="CSV, TSV, text, xlsx, Parquet, npz, h5ad, GeoJSON, shapefile, GeoPackage, KML, DOT, GEXF or GraphML, "
        "gzipped or not; - is standard input",
    )


def _add_map_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("map", argument_default=argparse.SUPPRESS).add_argument
    add("--layer", action="append", default=[], metavar="COLUMN", help="finer labels, for provinces; may be repeated")
    add("--trees", action="store_true", help="show the trees that hold each country together")
    add("--link", dest="links", metavar="COLUMN", help="the column of web addresses that a page opens on a click")
    add("--sizes", metavar="COLUMN", help="the column of numbers that scale the areas of the dots")
    add("--highlight", action="append", metavar="LABEL", help="set all other labels back; may be repeated")
    add("--subtitle", metavar="TEXT", help="a line beneath the title")
    add("--font", metavar="FAMILY", help="the font of all text, such as serif")


def _add_forest_argument(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", metavar="FOREST", help="a .json file from `cesf solve`; - is standard input")


def _add_output_flags(command: argparse.ArgumentParser, required: bool, is_map: bool = False) -> None:
    add = command.add_argument_group("output", argument_default=argparse.SUPPRESS).add_argument
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        required=required,
        metavar="OUT",
        help=".png, .svg, .pdf, .html (a page), .json (the forest), .geojson, .gpkg or .csv (segments); "
        "may be repeated",
    )
    if is_map:
        command.set_defaults(style="map")
    else:
        add("--style", choices=("trees", "map"), help="what pictures and GeoJSON show (default: trees)")
    add("--clearance", type=nonnegative_float, metavar="D", help="keep strands this far apart, in data units")
    add("--radius", type=positive_float, metavar="R", help="with --style map: regions hug the trees at this distance")
    add(
        "--labels",
        type=parse_label_placement,
        choices=("auto", "legend", "inline", None),
        metavar="{auto,legend,inline,none}",
        help="how pictures name the colours",
    )
    add(
        "--palette",
        type=parse_palette,
        help="a colormap (tab20), colours (red,blue) or by label (oak=green,elm=tan)",
    )
    add("--title", metavar="TEXT", help="a title above the picture or the page")
    add("--alpha", type=parse_share, metavar="A", help="the opacity, from 0 to 1")
    add("--size", type=parse_size, metavar="WxH", help="of a picture in inches, such as 8x6")
    add("--dpi", type=positive_float, metavar="N", help="a picture's dots per inch")


def _add_reading_flags(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("input", argument_default=argparse.SUPPRESS)
    add = group.add_argument
    add_exclusive = group.add_mutually_exclusive_group().add_argument
    add("--x", metavar="COLUMN", help="the column of x or of WKT points, by name or by number from 1")
    add("--y", metavar="COLUMN", help="the column of y")
    add_exclusive("--color", "--colour", metavar="COLUMN", help="the column, property or attribute of the labels")
    add_exclusive("--one-color", dest="color", action="store_const", const=False, help="join all points by one tree")
    add("--ignore", action="append", metavar="LABEL", help="leave out the rows with this label; may be repeated")
    add("--noise", action="append", metavar="LABEL", help="keep the rows with this label as grey dots; may be repeated")
    add("--hover", metavar="COLUMN", help="the column whose text a page shows for each point")
    add("--crs", metavar="CRS", help="the coordinate reference system of the points, such as EPSG:32633")
    add("--encoding", metavar="NAME", help="the code page of the text, such as cp1251")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--sheet", metavar="NAME", help="the sheet of a workbook, or the layer of a GeoPackage")
    add("--basis", metavar="NAME", help="the embedding of an h5ad file, such as tsne (default: umap)")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the first row, such as 0,1, names the columns")


def _add_terrain_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("obstacles, boxes and graphs").add_argument
    add(
        "--obstacles",
        action="append",
        default=[],
        metavar="FILE",
        help="polygons that no tree enters; may be repeated",
    )
    add("--within", action="append", default=[], metavar="FILE", help="polygons that no tree leaves; may be repeated")
    add(
        "--unreachable",
        choices=("error", "skip"),
        default=argparse.SUPPRESS,
        help="for points off the land or cut off from their colour: refuse, or leave them unjoined",
    )
    add(
        "--boxes",
        type=parse_boxes,
        metavar="SIZES",
        help="boxes that other colours keep out of: two columns (width,height), one size (40x20), or `names`",
    )
    add("--names", metavar="COLUMN", help="the column whose text pictures write in each point's box")
    add("--graph", action="store_true", help="take the boxes, names and edges of a graph file, to draw it as a map")


def _add_solver_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("solver", argument_default=argparse.SUPPRESS).add_argument
    add(
        "--strays",
        type=parse_strays,
        metavar="SHARE",
        help="leave up to this share of the points unjoined, such as 0.05; auto leaves those that make borders wind",
    )
    add("--method", choices=METHODS, help="the search (auto, the default) or one of the paper's algorithms")
    add("--eps", type=positive_float, help="work until the forest is proven within 1 + EPS of the shortest")
    add("--time-limit", type=nonnegative_float, metavar="S", help="search for this many seconds, compilation aside")
    add("--effort", type=nonnegative_float, metavar="E", help="scale the work; 0 is the first valid forest")
    add("--seed", type=nonnegative_int, metavar="N", help="without --time-limit, one seed gives one forest")
    add("--threads", type=positive_int, metavar="N", help="default: all cores")
    add(
        "--coincident",
        choices=("move", "error"),
        help="for different colours at one place: move them apart, or refuse",
    )
    add("--no-polish", dest="polish", action="store_false", help="keep the paper's construction, not pulled taut")
    add("--anchored", action="store_true", help="bend and branch only at input points")
    add("--portals", type=positive_int, metavar="N", help="with --method ptas: regular portals on each cut")
    add("--passes", type=positive_int, metavar="N", help="with --method ptas: the most passes through a portal")
    add("--state-budget", type=positive_int, metavar="N", help="with --method ptas: the states to visit")

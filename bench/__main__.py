"""Reproduce the figures and plots of docs/performance.md. Run it on an idle machine with two cores or more."""

import argparse
from pathlib import Path

from bench import boards, labelled, legibility, quality, scale, startup, terrain, threads
from bench.measuring import warm


def main() -> None:
    sections = {
        "quality": lambda: quality.quality(arguments.folder, arguments.pictures),
        "labelled": labelled.labelled,
        "legibility": legibility.legibility,
        "first": scale.first,
        "growth": lambda: scale.growth(arguments.pictures),
        "large": scale.large,
        "refusal": scale.refusal,
        "terrain": terrain.terrain,
        "boards": boards.boards,
        "shores": terrain.shores,
        "threads": threads.threads,
        "calls": startup.calls,
        "startup": lambda: startup.startup(arguments.against, arguments.quick),
    }
    parser = argparse.ArgumentParser("python -m bench", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(sections)}; by default all")
    parser.add_argument(
        "--folder", type=Path, help="measure quality on these CSV files, and on their reference.csv if any"
    )
    parser.add_argument("--pictures", type=Path, default=Path(__file__).parents[1] / "plots", help="where plots go")
    parser.add_argument("--against", default=startup.FIRST_RELEASE, help="the commit that `startup` compares with")
    parser.add_argument("--quick", action="store_true", help="leave the wheel and `make test` out of `startup`")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - sections.keys():
        parser.error(f"no section is called {min(unknown)}")
    if arguments.folder and not any(arguments.folder.glob("*.csv")):
        parser.error(f"{arguments.folder} holds no CSV file")
    warm()
    for name in arguments.sections or (["quality"] if arguments.folder else sections):
        print(f"## {name}\n", flush=True)
        sections[name]()


if __name__ == "__main__":
    main()

"""Write docs/api.md from the docstrings of the public names. `make docs` runs this.

To add a public function or class, give it a docstring in the numpydoc style and list it in `CHAPTERS`. A mention such
as docs/inputs.md#tables becomes a link. The numpydoc library is not used, as it would bring in Sphinx.
"""

import inspect
import re
import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import cesf_nb as cesf
from cesf_nb import testing
from cesf_nb.api.results import ReportedResult, Result
from cesf_nb.control.state import Progress
from cesf_nb.paper.ptas.runs import Report

REFERENCE = Path(__file__).with_name("api.md")
LINE_WIDTH = 120

CHAPTERS: dict[str, list[Any]] = {
    "Solving": [cesf.solve, cesf.solve_many, Progress],
    "The answer": [cesf.Forest],
    "Maps": [cesf.make_map, cesf.Map],
    "Checks": [cesf.verify, cesf.lower_bound],
    "Files": [cesf.read, cesf.load],
    "Jitted solvers": [
        cesf.make_terminals,
        cesf.make_obstacles,
        cesf.solve_kcesf,
        cesf.solve_2cesf,
        cesf.solve_3cesf,
        cesf.solve_shell,
        cesf.solve_halves,
        cesf.solve_curve,
        cesf.solve_anchored,
        cesf.solve_ptas,
        Result,
        ReportedResult,
        Report,
    ],
    "Helpers for tests": [testing.instances, testing.assert_valid],
}

INTRODUCTION = """\
<!-- `make docs` writes this page from the docstrings. Edit those instead. -->
# API reference

Everything public is reached from `import cesf_nb as cesf`, which the examples assume. The one public submodule is
`cesf_nb.testing`. `Progress`, `Result`, `ReportedResult` and `Report` are handed to you, and are not imported by name.
Bad input raises `ValueError` with its cause, and a missing extra raises `ImportError` with its install command.
`cesf.__version__` names the release."""


class Item(NamedTuple):
    """One parameter, attribute, result or exception in a section of a docstring."""

    names: tuple[str, ...]
    type: str
    description: str


def split_sections(value: Any) -> dict[str, str]:
    """Return the text of each section of a docstring by its title. The text before the first has the title ""."""
    introduction, *rest = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(value) or "", flags=re.MULTILINE)
    titles = ["", *rest[::2]]
    texts = [introduction, *rest[1::2]]
    return {title: text.strip() for title, text in zip(titles, texts)}


def parse_items(section: str) -> list[Item]:
    """Return the items of a section. Each is a line `names : type`, or a type alone, over an indented description."""
    items = []
    for heading, description in re.findall(r"^(\S.*)((?:\n +.*)*)", section, flags=re.MULTILINE):
        names, _, type_ = heading.rpartition(" : ")
        if heading.startswith("*"):  # `**options` has no type.
            names, type_ = heading, ""
        items.append(Item(tuple(re.findall(r"[^, ]+", names)), type_, " ".join(description.split())))
    return items


def public_members(cls: type) -> dict[str, Any]:
    """Return the methods and properties of a class that are meant for users, in the order of their definition."""
    members = {}
    for name in vars(cls):
        member = getattr(cls, name)
        is_public = not name.startswith("_") or name == "__geo_interface__"
        if is_public and (isinstance(member, property) or inspect.isfunction(member) or inspect.ismethod(member)):
            members[name] = member
    return members


def parameters_of(function: Any) -> list[inspect.Parameter]:
    """Return the parameters that a caller fills in, without their annotations."""
    parameters = inspect.signature(getattr(function, "py_func", function)).parameters
    return [parameter.replace(annotation=parameter.empty) for name, parameter in parameters.items() if name != "self"]


def _wrap(text: str, indent: str = "") -> str:
    return textwrap.fill(text, LINE_WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)


def _link(title: str) -> str:
    anchor = title.lower().replace(".", "")
    return f"[`{title}`](#{anchor})"


def _code_list(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _property_item(name: str, member: Any) -> Item:
    type_ = member.fget.__annotations__["return"].replace(" | ", " or ").replace("Array", "numpy.ndarray")
    return Item((name,), type_, " ".join(member.__doc__.split()))


def _drop_repeated(
    items: list[Item], title: str, first_seen: dict[Item, str]
) -> tuple[list[Item], dict[str, list[Item]]]:
    """Return the items that are new to the chapter, and the others by the title under which they first stand."""
    by_owner: dict[str, list[Item]] = {}
    for item in items:
        owner = first_seen.setdefault(item, title)
        by_owner.setdefault(owner, []).append(item)
    return by_owner.pop(title, []), by_owner


def _table(kind: str, items: list[Item], title: str, first_seen: dict[Item, str]) -> Iterator[str]:
    """Yield a table of parameters or attributes, after a link for those that an earlier table has word for word."""
    new, repeated = _drop_repeated(items, title, first_seen)
    for owner, same in repeated.items():
        names = [name for item in same for name in item.names]
        yield _wrap(f"As for {_link(owner)}: {_code_list(names)}.")
    if new:
        rows = [f"| {_code_list(item.names)} | {item.type} | {item.description} |" for item in new]
        yield "\n".join([f"| {kind} | Type | Meaning |", "|---|---|---|", *rows])


def _outcomes(sections: dict[str, str], title: str, first_seen: dict[Item, str]) -> Iterator[str]:
    """Yield a list item for each thing that a function returns, raises or warns of."""
    for verb in ("Returns", "Raises", "Warns"):
        items = parse_items(sections.get(verb, ""))
        if len(items) > 1:  # A link would be no shorter than a single item.
            whole_section = Item((), verb, sections[verb])
            owner = first_seen.setdefault(whole_section, title)
            if owner != title:
                yield f"- **{verb}** as {_link(owner)} does."
                continue
        for item in items:
            subject = f"{_code_list(item.names)} ({item.type})" if item.names else item.type
            yield _wrap(f"- **{verb}** {subject}. {item.description}", indent="  ")


def _render(value: Any, title: str, level: int, first_seen: dict[Item, str]) -> Iterator[str]:
    """Yield the paragraphs about one function or class, and then those about its methods."""
    sections = split_sections(value)
    members = public_members(value) if inspect.isclass(value) else {}
    properties = {name: member for name, member in members.items() if isinstance(member, property)}

    yield f"{'#' * level} {title}"
    if not inspect.isclass(value):
        signature = str(inspect.Signature(parameters_of(value))).replace("'", '"')
        yield f"```text\n{_wrap(title + signature, indent='    ')}\n```"
    yield sections[""]

    attributes = parse_items(sections.get("Attributes", ""))
    attributes += [_property_item(name, member) for name, member in properties.items()]
    yield from _table("Parameter", parse_items(sections.get("Parameters", "")), title, first_seen)
    yield from _table("Attribute", attributes, title, first_seen)

    if outcomes := list(_outcomes(sections, title, first_seen)):
        yield "\n".join(outcomes)
    for paragraph in filter(None, sections.get("Examples", "").split("\n\n")):
        yield f"```pycon\n{paragraph}\n```" if paragraph.startswith(">>>") else paragraph

    for name, member in members.items():
        if name not in properties:
            yield from _render(member, f"{title}.{name}", level + 1, first_seen)


def _title(value: Any) -> str:
    return f"testing.{value.__name__}" if value.__name__ in testing.__all__ else value.__name__


def render_reference() -> str:
    """Return the text of docs/api.md."""
    contents = []
    paragraphs = []
    for chapter, values in CHAPTERS.items():
        links = ", ".join(_link(_title(value)) for value in values)
        contents.append(_wrap(f"- {chapter}: {links}", indent="  "))

        paragraphs.append(f"## {chapter}")
        first_seen: dict[Item, str] = {}
        for value in values:
            paragraphs += _render(value, _title(value), 3, first_seen)

    body = re.sub(r"docs/(\w+\.md)(#[\w-]+)?", r"[\1](\1\2)", "\n\n".join(paragraphs))
    return "\n\n".join([INTRODUCTION, "\n".join(contents), body]) + "\n"


if __name__ == "__main__":
    REFERENCE.write_text(render_reference(), "utf-8", newline="\n")

"""What the command prints about a forest: a few lines for people, or the object of `--json`."""

from typing import Any

from cesf_nb.forest import Forest
from cesf_nb.messages import plural

_REPORTED_ATTRIBUTES = ("length", "lower_bound", "ratio", "eps", "certified", "method", "interrupted", "report")


def summary_dict(forest: Forest) -> dict[str, Any]:
    return {
        "points": forest.n_terminals,
        "colors": len(forest.labels),
        "segments": len(forest.segments),
        **_count_unjoined(forest),
        **{name: getattr(forest, name) for name in _REPORTED_ATTRIBUTES},
    }


def summary_counts(forest: Forest) -> str:
    points = forest.n_terminals
    colors = len(forest.labels)
    counts = f"{points:,} {plural('point', points)} in {colors:,} {plural('colour', colors)}"
    has_shapes = len(forest.terrain.within) or len(forest.terrain.obstacles)
    words = {"noise": "as noise", "strays": "as strays or out of reach" if has_shapes else "as strays"}
    unjoined = [f"{count:,} {words[kind]}" for kind, count in _count_unjoined(forest).items() if count]
    if unjoined:
        counts += f"; unjoined: {', '.join(unjoined)}"
    return counts


def summary_text(forest: Forest, outputs: list[str]) -> str:
    proof = ""
    if forest.eps is not None:
        verdict = "proven" if forest.certified else "not proven"
        proof = f"  ({verdict} within 1 + {forest.eps:g})"

    lines = [
        summary_counts(forest),
        f"length       {forest.length:.7g}",
        f"lower bound  {forest.lower_bound:.7g}",
        f"ratio        {forest.ratio:.4f}{proof}",
        *(f"wrote {path}" for path in outputs),
    ]
    return "\n".join(lines)


def _count_unjoined(forest: Forest) -> dict[str, int]:
    colors = forest.nodes["color"][: forest.n_terminals][~forest.joined]
    return {"noise": int((colors < 0).sum()), "strays": int((colors >= 0).sum())}

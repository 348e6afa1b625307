"""Pictures of answers, on matplotlib's axes."""

from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_TICKS = 40
MOST_IN_LEGEND = 20


def as_text(label: Hashable) -> str:
    """A dollar sign would start a formula."""
    return str(label).replace("$", r"\$")


def _numbered(labels: Iterable[Hashable]) -> dict[Hashable, int]:
    return {label: number for number, label in enumerate(dict.fromkeys(labels))}


def ticks(labels: Sequence[Hashable]) -> tuple[range, list[str]]:
    places = range(0, len(labels), 1 + len(labels) // MOST_TICKS)
    return places, [as_text(labels[place]) for place in places]


def bars(axes: "Axes", spans: Sequence[tuple[Hashable, float, float, Hashable]]) -> None:
    """Each span has a row, a start, an end, and what its colour stands for."""
    from matplotlib import colormaps
    from matplotlib.collections import PolyCollection
    from matplotlib.patches import Patch

    rows, groups = _numbered(it[0] for it in spans), _numbered(it[3] for it in spans)
    palette = colormaps["tab10" if len(groups) <= 10 else "tab20"]
    colours = {group: palette(number % palette.N) for group, number in groups.items()}
    corners = [
        [
            (time, rows[row] + side)
            for time, side in ((start, -0.4), (end, -0.4), (end, 0.4), (start, 0.4))
        ]
        for row, start, end, _ in spans
    ]
    faces = [colours[span[3]] for span in spans]
    axes.add_collection(
        PolyCollection(corners, facecolors=faces, edgecolors="white", linewidths=0.3)
    )
    axes.autoscale()
    axes.set_yticks(*ticks(list(rows)))
    axes.set_ylim(max(len(rows), 1) - 0.5, -0.5)
    if 1 < len(groups) <= MOST_IN_LEGEND:
        keys = [Patch(color=colour) for colour in colours.values()]
        axes.legend(keys, list(map(as_text, colours)), loc="upper left", bbox_to_anchor=(1, 1))


def grid(axes: "Axes", cells: Sequence[tuple[Hashable, Hashable, Hashable]]) -> None:
    """Each cell has a row, a column, and what its colour stands for. With None, it is blank."""
    columns = _numbered(cell[1] for cell in cells)
    spans = [
        (row, columns[column] - 0.5, columns[column] + 0.5, value)
        for row, column, value in cells
        if value is not None
    ]
    bars(axes, spans)
    axes.set_xticks(*ticks(list(columns)))

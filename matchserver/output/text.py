"""Tables and remarks for a terminal."""

import textwrap
from collections.abc import Iterable

from rich.cells import cell_len

from lethe.matchserver.output.layout import Grid

PAGE_WIDTH = 100  # characters
_GAP = "  "


def aligned(rows: list[list[str]]) -> list[list[str]]:
    """Pad the first column on the right, and the others on the left."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

    def padded(column: int, text: str) -> str:
        gap = " " * (widths[column] - cell_len(text))
        return gap + text if column else text + gap

    return [[padded(*entry) for entry in enumerate(row)] for row in rows]


def is_too_wide(grid: Grid) -> bool:
    return cell_len(_GAP.join(_rows(grid)[0])) > PAGE_WIDTH


def grid_text(grid: Grid) -> str:
    """Columns that do not fit the page go on below, beside the first column again."""
    rows = _rows(grid)
    bands = [[0]]
    for column in range(1, len(grid.header)):
        width = cell_len(_GAP.join(rows[0][each] for each in (*bands[-1], column)))
        if width > PAGE_WIDTH and len(bands[-1]) > 1:
            bands.append([0])
        bands[-1].append(column)
    tables = (
        "\n".join(_GAP.join(row[column] for column in band).rstrip() for row in rows)
        for band in bands
    )
    return f"{grid.title}\n" + "\n\n".join(tables)


def remarks_text(remarks: Iterable[str]) -> str:
    """Each on a line of its own, and on indented ones if it is too long. Paths stay whole."""
    wrapper = textwrap.TextWrapper(
        PAGE_WIDTH, subsequent_indent=_GAP, break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(map(wrapper.fill, remarks))


def _rows(grid: Grid) -> list[list[str]]:
    return aligned([grid.header, *([cell.text for cell in row] for row in grid.rows)])

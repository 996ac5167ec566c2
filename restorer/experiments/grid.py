"""A table as every file format takes it: headings, and cells that know how they are printed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby


@dataclass(frozen=True)
class Cell:
    """A number with its printed form, or only text. `value` goes where numbers stay numbers."""

    text: str
    value: float | None = None
    is_best: bool = False


ABSENT = Cell("-")


@dataclass(frozen=True)
class Column:
    """Neighbours in one `group` share a heading above their own. `key` says all, for CSV."""

    group: str
    heading: str
    key: str
    number_format: str = "g"


@dataclass(frozen=True)
class Row:
    name: int | str
    cells: Sequence[Cell]


@dataclass(frozen=True)
class Grid:
    """`corner` heads the rows' names. `footers` are rows of words, which the terminal omits."""

    name: str
    caption: str
    corner: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    footers: Sequence[Row] = ()
    #: Whether a reader compares equal headings across the groups, or the columns within one.
    compares_groups: bool = True

    def groups(self) -> list[tuple[str, int]]:
        """Each group's heading, and the number of columns under it."""
        runs = groupby(column.group for column in self.columns)
        return [(group, len(list(columns))) for group, columns in runs]

    def only(self, places: Sequence[int]) -> "Grid":
        """With these columns alone."""
        rows = [Row(row.name, [row.cells[place] for place in places]) for row in self.rows]
        return Grid(self.name, self.caption, self.corner, [self.columns[p] for p in places], rows)


@dataclass(frozen=True)
class Document:
    """What one table file holds."""

    grids: Sequence[Grid]
    settings: Mapping[str, str] = field(default_factory=dict)

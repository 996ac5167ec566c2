"""A table as plain text, CSV, XLSX, LaTeX or Markdown. Names stay text in each."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from restorer.experiments.results import Run, status
from restorer.experiments.tables import Table
from restorer.files.access import replacing, require_suffix

_GAP = "  "
_LATEX_WORDS = {
    "\\": "backslash",
    "~": "asciitilde",
    "^": "asciicircum",
    "|": "bar",
    "<": "less",
    ">": "greater",
}


def as_text(table: Table, width: float = math.inf) -> str:
    """Aligned columns. Pictures that do not fit in `width` continue in a block below."""
    blocks: list[list[str]] = [[]]
    for image in dict.fromkeys(run.image for run in table.runs):
        wider = _text_block(table, [*blocks[-1], image])
        if blocks[-1] and max(map(len, wider)) > width:
            blocks.append([])
        blocks[-1].append(image)
    parts = ["\n".join(_text_block(table, images)) for images in blocks]
    return "\n\n".join([table.caption(), *parts])


def _text_block(table: Table, images: list[str]) -> list[str]:
    table = replace(table, runs=tuple(run for run in table.runs if run.image in images))
    grid = [["n", *(run.image for run in table.runs)], *_printed_rows(table)]
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    labels, rules, first = [" " * widths[0]], ["-" * widths[0]], 1
    for label, span in table.groups():
        room = sum(widths[first : first + span]) + len(_GAP) * (span - 1)
        widths[first] += max(0, len(label) - room)
        labels.append(label.center(room))
        rules.append("-" * len(labels[-1]))
        first += span
    head, *body = (_GAP.join(map(str.rjust, row, widths)) for row in grid)
    return [_GAP.join(labels).rstrip(), head, _GAP.join(rules), *body]


def _printed_rows(table: Table, absent: str = "-") -> list[list[str]]:
    return [
        [str(name), *(absent if cell is None else table.metric.text(cell) for cell in cells)]
        for name, cells in table.rows()
    ]


def _stop_rows(table: Table) -> list[list[str]]:
    return [["stop", *map(status, table.runs)]] if table.stopped_early else []


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8; with a byte-order mark only where Excel needs one to read the names."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def csv_number(value: float | None) -> str:
    """More digits than float32 arithmetic has; an undefined value is an empty cell."""
    return "" if value is None or math.isnan(value) else f"{value:.9g}"


def _as_csv(table: Table) -> bytes:
    # Each heading starts with our own words, so no picture's name can be read as a formula.
    def heading(run: Run) -> str:
        scope = f" [range {run._original.white:g}; crop {table.metric.crop} px]"
        return f"{run.label} {run.image} {table.metric.key}{scope * table.metric.needs_range}"

    body = [[name, *map(csv_number, cells)] for name, cells in table.rows()]
    return csv_bytes([["n", *map(heading, table.runs)], *body, *_stop_rows(table)])


def _as_markdown(table: Table) -> bytes:
    def escaped(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", " ".join(text.split()))

    head = ["n", *(escaped(f"{run.label}: {run.image}") for run in table.runs)]
    grid = [head, ["---:"] * len(head), *_printed_rows(table, "–"), *_stop_rows(table)]
    lines = [escaped(table.caption()), "", *(f"| {' | '.join(row)} |" for row in grid)]
    settings = ", ".join(f"{name} = {value}" for name, value in table.settings.items())
    return "\n".join([*lines, "", escaped(f"Settings: {settings}."), ""]).encode()


def _latex_escaped(text: str) -> str:
    def escape(match: re.Match[str]) -> str:
        word = _LATEX_WORDS.get(match[0])
        return rf"\text{word}{{}}" if word else rf"\{match[0]}"

    return re.sub(r"[\\~^|<>&%$#_{}]", escape, " ".join(text.split()))


def _as_latex(table: Table) -> bytes:
    def row(cells: Iterable[str]) -> str:
        return " & ".join(cells) + r" \\"

    spans, rules, first = [], [], 2
    for label, span in table.groups():
        spans.append(rf"\multicolumn{{{span}}}{{c}}{{{_latex_escaped(label)}}}")
        rules.append(rf"\cmidrule(lr){{{first}-{first + span - 1}}}")
        first += span
    comments = [r"Needs \usepackage{booktabs}.", table.caption()]
    comments += [f"{name} = {value}" for name, value in table.settings.items()]
    lines = [
        *(f"% {' '.join(comment.split())}" for comment in comments),
        rf"\begin{{tabular}}{{{'r' * (len(table.runs) + 1)}}}",
        r"\toprule",
        row(["", *spans]),
        " ".join(rules),
        row(["$n$", *(_latex_escaped(run.image) for run in table.runs)]),
        r"\midrule",
        *map(row, _printed_rows(table, "--") + _stop_rows(table)),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join([*lines, ""]).encode()


def _as_workbook(table: Table) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(content, options) as book:
        bold = book.add_format({"bold": True, "align": "right"})
        digits = format(0, table.metric.number_format).upper()
        number = book.add_format({"num_format": digits, "align": "right"})
        sheet = book.add_worksheet("Table")
        sheet.write_row(0, 1, [run.label for run in table.runs], bold)
        sheet.write_string(1, 0, "n", bold)
        for column, run in enumerate(table.runs, 1):
            sheet.write_string(1, column, run.image, bold)
        rows = table.rows()
        for line, (name, cells) in enumerate(rows, 2):
            sheet.write(line, 0, name, bold)
            stored = [c if c is None or math.isfinite(c) else table.metric.text(c) for c in cells]
            sheet.write_row(line, 1, stored, number)
        for stops in _stop_rows(table):
            sheet.write_row(2 + len(rows), 0, stops, number)
        sheet.set_column(1, len(table.runs), 22 if table.stopped_early else 14)
        sheet.freeze_panes(2, 1)
        settings = book.add_worksheet("Settings")
        for line, entry in enumerate({"metric": table.caption(), **table.settings}.items()):
            settings.write_row(line, 0, entry)
        settings.autofit()
    return content.getvalue()


TABLE_FORMATS: dict[str, Callable[[Table], bytes]] = {
    ".csv": _as_csv,
    ".xlsx": _as_workbook,
    ".tex": _as_latex,
    ".md": _as_markdown,
}


def save_table(path: Path, table: Table) -> None:
    """Write the format that the name ends in."""
    content = TABLE_FORMATS[require_suffix(path, TABLE_FORMATS)](table)
    with replacing(path) as file:
        file.write(content)

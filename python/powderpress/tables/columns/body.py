"""The rows below a header, sorted into measurements, the titles of sections, and the rest."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from powderpress.errors import UserError
from powderpress.tables.cells import Row
from powderpress.tables.columns.header import Header, Wanted
from powderpress.tables.columns.quantities import Heading
from powderpress.tables.columns.summaries import summary_lines
from powderpress.tables.columns.words import words_of

_ROWS_FOR_MARK = 200


@dataclass
class Body:
    rows: list[Row] = field(default_factory=list)
    sections: dict[int, str] = field(default_factory=dict)  # the title over each line
    others: list[Row] = field(default_factory=list)
    is_titled: bool = False  # whether a title below the header opens the first section


def read_body(path: Path, header: Header, wanted: Wanted) -> Body:
    body, rows = Body(), header.body()
    end = _end_of_table(path, rows, header, wanted)
    body.rows = [row for row in rows[:end] if not _is_remark(row)]
    body.is_titled = _is_remark(rows[0]) and len(set(rows[0].texts)) == 1
    body.sections = dict(_sections(header, rows[:end]))
    summaries = summary_lines(body.rows, _likely_mark(body.rows))
    body.rows = [row for row in body.rows if row.line not in summaries]
    kept = {row.line for row in body.rows}
    body.others = [row for row in rows if row.line not in kept]
    for row in body.rows if header.grid.sheet is None else ():
        _check_width(path, row, len(header.headings))
    return body


def _is_remark(row: Row) -> bool:
    return not row.has_number or row.texts[0].startswith("# ")


def _sections(header: Header, rows: list[Row]) -> Iterator[tuple[int, str]]:
    """A section begins at a title, or else where the header comes again."""
    title, blocks, is_fresh = "block 1", 1, False
    for row in [*header.rows_above[-1:], *rows]:
        if len(set(row.texts)) == 1 and _is_remark(row):
            title, is_fresh = row.texts[0], True
        elif row.texts == header.rows[0].texts:
            blocks += 1
            title = title if is_fresh else f"block {blocks}"
        elif row.has_number:
            is_fresh = False
            yield row.line, title


def _likely_mark(rows: list[Row]) -> str:
    numerals = (cell.numeral for row in rows[:_ROWS_FOR_MARK] for cell in row.cells)
    marks = [numeral.evident_mark for numeral in numerals if numeral]
    return "," if marks.count(",") > marks.count(".") else "."


def _end_of_table(path: Path, rows: list[Row], header: Header, wanted: Wanted) -> int:
    """Settings or results may follow it. A second table like it must not be lost."""
    own = [row.texts for row in header.rows]
    end = len(rows)
    for index, row in enumerate(rows):
        if row.has_number or row.texts in own:
            continue
        headings = [Heading.parse(text) for text in row.texts]
        if wanted.recognised(headings) > 1:
            if index == 0 or wanted.needs_met(headings) == len(wanted.needs):
                raise UserError(
                    f"{path}, line {row.line}: a second table begins; give each a file or a sheet"
                )
            end = min(end, index)
    return _start_of_footer(rows[:end])


def _start_of_footer(rows: list[Row]) -> int:
    """After an empty line, rows that all begin with words where the table has numbers."""
    end = len(rows)
    for index in range(len(rows) - 1, 0, -1):
        first = next(cell for cell in rows[index].cells if cell.text)
        if first.numeral or not first.text[0].isalpha() or "pan" in words_of(first.text):
            break
        above = rows[index - 1]
        if rows[index].line > above.line + 1 and above.has_number and rows[0][0].numeral:
            end = index
    return end


def _check_width(path: Path, row: Row, width: int) -> None:
    if any(cell.numeral for cell in row.cells[width:]):
        raise UserError(
            f"{path}, line {row.line}: {len(row.cells)} cells under {width} headings; if its "
            "numbers have commas in them, save the table with semicolons or as .xlsx"
        )

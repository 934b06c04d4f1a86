"""The rows below a header, sorted into measurements, the titles of sections, and the rest."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from powderpress.errors import UserError
from powderpress.tables.cells import Row
from powderpress.tables.columns.header import Header, Wanted
from powderpress.tables.columns.neighbours import rows_of_other_tables, start_of_footer
from powderpress.tables.columns.summaries import summary_lines

_ROWS_FOR_MARK = 200


@dataclass
class Body:
    rows: list[Row] = field(default_factory=list)
    sections: dict[int, str] = field(default_factory=dict)  # the title over each line
    skipped: list[Row] = field(default_factory=list)  # text and summaries among the rows
    footer: list[Row] = field(default_factory=list)
    other_tables: list[Row] = field(default_factory=list)
    is_titled: bool = False  # whether a title below the header opens the first section

    @property
    def others(self) -> list[Row]:
        return sorted([*self.skipped, *self.footer, *self.other_tables], key=lambda row: row.line)


def read_body(path: Path, header: Header, wanted: Wanted) -> Body:
    body, every = Body(), header.body()
    body.other_tables = list(rows_of_other_tables(path, every, header, wanted))
    rows = _without(every, body.other_tables)
    end = start_of_footer(rows, wanted)
    rows, body.footer = rows[:end], rows[end:]
    body.is_titled = _is_remark(every[0]) and len(set(every[0].texts)) == 1
    body.sections = dict(_sections(header, every))
    numbered = [r for r in rows if not _is_remark(r) or (r.has_number and wanted.is_entry(r))]
    summaries = summary_lines(numbered, _likely_mark(numbered), wanted.is_entry)
    body.rows = [row for row in numbered if row.line not in summaries]
    body.skipped = _without(rows, body.rows)
    for row in body.rows if header.grid.sheet is None else ():
        _check_width(path, row, len(header.headings))
    return body


def _without(rows: list[Row], others: list[Row]) -> list[Row]:
    lines = {row.line for row in others}
    return [row for row in rows if row.line not in lines]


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


def _check_width(path: Path, row: Row, width: int) -> None:
    if any(cell.numeral for cell in row.cells[width:]):
        raise UserError(
            f"{path}, line {row.line}: {len(row.cells)} cells under {width} headings; if its "
            "numbers have commas in them, save the table with semicolons or as .xlsx"
        )

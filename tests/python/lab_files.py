"""Three tablets that every layout in the tests must come down to, and ways to save a table."""

import math

import numpy as np
import odfdo
import openpyxl
import pytest
import xlwt
from openpyxl.utils import get_column_letter

from powderpress.tables.options import ReadOptions
from powderpress.tables.press import Tablet, read_compaction

TABLET = Tablet(1540, 350e-6, 10e-3)
AREA = math.pi / 4 * 10e-3**2
FORCES = np.array([7.85, 11.78, 15.71])  # kN
THICKNESSES = np.array([3.64, 3.40, 3.26])  # mm
PRESSURES = 1e3 * FORCES / AREA
DENSITIES = 350e-6 / 1540 / (AREA * 1e-3 * THICKNESSES)


def table(header, row):
    """`row` is a pattern, in which f is a force, p a pressure, t a thickness and r a density."""
    values = zip(FORCES, PRESSURES / 1e6, THICKNESSES, DENSITIES, strict=True)
    lines = [
        row.format(k=k, f=f, p=round(p, 2), t=f"{t:.2f}", r=f"{r:.4f}")
        for k, (f, p, t, r) in enumerate(values, start=1)
    ]
    return "\n".join([header, *lines, ""])


def save(folder, text, name="table.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def read(path, tablet=TABLET, **options):
    return read_compaction(path, tablet, ReadOptions(**options)).pressure


def assert_are_the_tablets(rows):
    assert rows.values == pytest.approx(PRESSURES, rel=1e-3)
    assert rows.density == pytest.approx(DENSITIES, rel=1e-3)


def save_workbook(path, rows, merges=(), hidden_rows=(), hidden_columns=(), **more):
    """Rows and columns count from 0. A merge is its top, bottom, left and right.

    Excel's files may also have `formats`, by column.
    """
    save_as = {".xlsx": _save_xlsx, ".xls": _save_xls, ".ods": _save_ods}[path.suffix]
    save_as(path, rows, merges, hidden_rows, hidden_columns, **more)
    return path


def _save_xlsx(path, rows, merges, hidden_rows, hidden_columns, formats=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for k, code in (formats or {}).items():
        for cell in book.active[get_column_letter(k + 1)]:
            cell.number_format = code
    for top, bottom, left, right in merges:
        book.active.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    for k in hidden_rows:
        book.active.row_dimensions[k + 1].hidden = True
    for k in hidden_columns:
        book.active.column_dimensions[get_column_letter(k + 1)].hidden = True
    book.save(path)


def _save_xls(path, rows, merges, hidden_rows, hidden_columns, formats=None):
    book = xlwt.Workbook(encoding="utf-8")
    sheet = book.add_sheet("Sheet", cell_overwrite_ok=True)
    for k, row in enumerate(rows):
        for column, value in enumerate(row):
            code = (formats or {}).get(column, "General")
            sheet.write(k, column, value, xlwt.easyxf(num_format_str=code))
    for merge in merges:
        sheet.merge(*merge)
    for k in hidden_rows:
        sheet.row(k).hidden = True
    for k in hidden_columns:
        sheet.col(k).hidden = True
    book.save(path)


def _save_ods(path, rows, merges, hidden_rows, hidden_columns):
    sheet = odfdo.Table("Sheet")
    for k in range(max(map(len, rows))):
        sheet.append_column(_hidden_if(odfdo.Column(), k in hidden_columns))
    for k, values in enumerate(rows):
        row = odfdo.Row()
        for value in values:
            row.append(value if isinstance(value, odfdo.Cell) else odfdo.Cell(value))
        sheet.append_row(_hidden_if(row, k in hidden_rows))
    sheet.append_row(odfdo.Row(width=1, repeated=1_000_000))  # as LibreOffice ends a sheet
    for top, bottom, left, right in merges:
        sheet.set_span((left, top, right, bottom))
    document = odfdo.Document("spreadsheet")
    document.body.clear()
    document.body.append(sheet)
    document.save(path)


def _hidden_if(element, is_hidden):
    if is_hidden:
        element.set_attribute("table:visibility", "collapse")
    return element

"""A row of a stack of sieves is skipped only if it is known to be no class."""

import math
import re

from powderpress.errors import UserError
from powderpress.tables.cells import Row
from powderpress.tables.columns import Heading, Quantity, Table
from powderpress.tables.sieve.distribution import SUM_TOLERANCE
from powderpress.tables.unit_names import MASS, is_unit

_NO_CLASS = (
    "total mean median sd min max span mode target loss lost verlust perte change recovery yield "
    "sample initial start feed einwaage mass weight"
)
_PERCENTILE = re.compile(r"[dx][vn]? ?[(\[]?\d", re.IGNORECASE)


def require_no_mass_skipped(table: Table, source: Quantity, has_pan: bool) -> None:
    """Below an empty line, only the first row can be a pan that the stack lacks."""
    body, column = table.body, table.columns.best(source)[0]
    total = sum(row[column].value(".") for row in body.rows if row[column].numeral)
    for row in [*body.skipped, *body.footer[: 0 if has_pan else 1]]:
        amount = row[column].value(".")
        is_total = math.isclose(amount, total, rel_tol=SUM_TOLERANCE / 3)
        is_sure = is_total and (has_pan or row.texts[0] == row[column].text)
        is_known = is_sure or (_says_what_it_is(row) and (has_pan or not _may_be_the_pan(row)))
        if row[column].numeral and amount != 0 and not is_known:
            advice = "" if has_pan else ", 'Pan' if it is the pan"
            raise UserError(
                f"{table.path}, line {row.line}: '{row.texts[0]}' has an amount but no size; write "
                f"its opening{advice}, or 'Total' or 'Loss' if it is no class"
            )


def _may_be_the_pan(row: Row) -> bool:
    return any(Heading.parse(text).has("passing under below") or "<" in text for text in row.texts)


def _says_what_it_is(row: Row) -> bool:
    labels = [Heading.parse(cell.text) for cell in row.cells if cell.text and not cell.numeral]
    return any(
        label.has(_NO_CLASS)
        or label.text.startswith("# ")
        or _PERCENTILE.match(label.text)
        or (is_unit(label.unit) and not MASS.size_of(label.unit))
        for label in labels
    )

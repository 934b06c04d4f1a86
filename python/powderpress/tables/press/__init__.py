"""The third layer, for presses and testers: from columns to tablets or a stroke."""

from powderpress.tables.press.measurements import (
    Measurements,
    read_compaction,
    read_recovery,
    read_strength,
)
from powderpress.tables.press.tablet_sizes import Tablet
from powderpress.tables.press.tablets import TabletRows, read_tablets, sign_of_ejection

__all__ = [
    "Measurements",
    "Tablet",
    "TabletRows",
    "read_compaction",
    "read_recovery",
    "read_strength",
    "read_tablets",
    "sign_of_ejection",
]

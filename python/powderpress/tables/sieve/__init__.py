"""The third layer, for size analyses: from columns to classes of sizes."""

from powderpress.tables.sieve.analysis import read_sieves
from powderpress.tables.sieve.distribution import SIZE_RANGE, SizeClasses

__all__ = ["SIZE_RANGE", "SizeClasses", "read_sieves"]

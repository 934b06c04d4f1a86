"""The third layer, for size analyses: from columns to classes of sizes."""

from powderpress.tables.sieve.analysis import read_sieves
from powderpress.tables.sieve.distribution import SizeClasses

__all__ = ["SizeClasses", "read_sieves"]

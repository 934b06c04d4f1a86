"""What was taken from a table for each quantity, and what was passed over."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

_MOST_NAMED = 20


@dataclass(frozen=True)
class Account:
    source: Path
    extent: str  # which sheet and rows
    taken: tuple[tuple[str, str], ...]  # a quantity, and where it came from
    passed_over: tuple[str, ...]

    def entries(self) -> Iterator[tuple[str, str]]:
        yield from self.taken
        named, others = self.passed_over[:_MOST_NAMED], len(self.passed_over) - _MOST_NAMED
        if named:
            yield "passed over", "; ".join(named) + (f"; {others} more" if others > 0 else "")

    def __str__(self) -> str:
        lines = (f"  {what:26}{where}" for what, where in self.entries())
        return "\n".join([f"Read {self.source.name}, {self.extent}:", *lines])

"""What was taken from a table for each quantity, and what was passed over."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

_MOST_NAMED = 20


def listed_lines(lines: Iterable[int], noun: str = "line") -> str:
    """As in "lines 2, 5 to 9"."""
    numbers = sorted(set(map(int, lines)))
    parts: list[str] = []
    for _, pairs in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        run = [number for _, number in pairs]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run)
    more = f" and more, {len(numbers)} in all," if len(parts) > _MOST_NAMED else ""
    return f"{noun}{'s' if len(numbers) > 1 else ''} {', '.join(parts[:_MOST_NAMED])}{more}"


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

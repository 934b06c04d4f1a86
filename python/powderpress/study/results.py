"""The finished runs of the study, measured and fitted."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from powderpress.analysis import laws
from powderpress.analysis.cycle import Cycle
from powderpress.analysis.fits import Fit, fit
from powderpress.analysis.measures import measure_all
from powderpress.errors import Missing
from powderpress.run import Array, Columns, Run, Snapshot
from powderpress.study.design import STANDARD, Case
from powderpress.study.simulate import Workspace


@dataclass(frozen=True)
class Result:
    case: Case
    loading: Cycle
    branches: Mapping[int, Cycle]

    @classmethod
    def read(cls, workspace: Workspace, case: Case) -> Self:
        branches = {point: Cycle(Run.read(workspace.branch(case, point))) for point in case.points}
        return cls(case, Cycle(Run.read(workspace.loading(case))), branches)

    def only(self, points: Sequence[int]) -> "Result":
        return Result(self.case, self.loading, {point: self.branches[point] for point in points})

    @cached_property
    def tablets(self) -> Columns:
        return measure_all(list(self.branches.values()))

    def at(self, point: int, key: str) -> float:
        return float(self.tablets[key][list(self.branches).index(point)])

    @cached_property
    def coordination(self) -> Fit:
        return fit(laws.COORDINATION, laws.loading_points(self.loading))

    @cached_property
    def fits(self) -> list[Fit]:
        """Those that the chosen points allow."""
        found = []
        with suppress(Missing):
            found.append(self.coordination)
            found.append(laws.fit_punch_pressure(self.tablets, self.coordination))
        return found + fit_unloading(self.tablets)

    @property
    def parameters(self) -> dict[str, float]:
        return {key: value for each in self.fits for key, value in each.values.items()}

    def loading_snapshot(self, point: int) -> Snapshot:
        steps = self.loading.run.steps
        step = steps["step"][np.argmin(np.abs(steps["gap"] - self.case.bed.gap(point)))]
        snapshot = self.loading.run.snapshot_at(step)
        if snapshot is None:
            raise Missing(f"{self.case.name} has no snapshot at unloading point {point}")
        return snapshot

    def snapshots(self, point: int) -> dict[str, Snapshot]:
        """After compaction, unloading and ejection."""
        return {"compaction": self.loading_snapshot(point)} | self.branches[point].snapshots()


def fit_unloading(tablets: Columns) -> list[Fit]:
    found = []
    for law in laws.UNLOADING_LAWS:
        with suppress(Missing):
            found.append(fit(law, tablets))
    return found


@dataclass(frozen=True)
class Material:
    """The beds of one material, with the standard load step and tolerance."""

    number: int
    beds: Sequence[Result]

    @property
    def title(self) -> str:
        return f"Material {self.number}"

    @property
    def first(self) -> Result:
        return self.beds[0]

    def points_among(self, wanted: Sequence[int]) -> list[int]:
        return [point for point in wanted if point in self.first.branches]

    def over_beds(self, value: Callable[[Result], float | Array]) -> tuple[Array, Array]:
        """The mean and the sample standard deviation, which is NaN for a single bed."""
        values = np.array([value(bed) for bed in self.beds])
        spread = values.std(axis=0, ddof=1) if len(values) > 1 else values[0] * np.nan
        return values.mean(axis=0), spread


@dataclass(frozen=True)
class Study:
    materials: Sequence[Material]
    variations: Sequence[Result]

    @classmethod
    def read(cls, workspace: Workspace, cases: Sequence[Case]) -> Self:
        results = [Result.read(workspace, case) for case in cases]
        standard = [each for each in results if each.case.numerics == STANDARD]
        materials = [
            Material(number, [each for each in standard if each.case.material == number])
            for number in sorted({case.material for case in cases})
        ]
        return cls(materials, [each for each in results if each.case.numerics != STANDARD])

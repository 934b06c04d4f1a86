"""Reads the folder that fix record/epb writes (docs/run_folder.md). Everything comes out in SI."""

import csv
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from powderpress.errors import UserError
from powderpress.units import UNIT_STYLES, UnitStyle

Array = NDArray[np.float64]
Columns = Mapping[str, Array]

FOLDER_FORMAT = 1


@dataclass(frozen=True)
class Steps:
    """Rows of steps.csv. `steps["gap"]` is a column, with NaN wherever the run has no value."""

    stages: NDArray[np.str_]
    columns: Columns

    def __len__(self) -> int:
        return len(self.stages)

    def __getitem__(self, name: str) -> Array:
        return self.columns.get(name, np.full(len(self), np.nan))

    def has(self, *names: str) -> bool:
        """Whether some row has a value in all of these columns."""
        return len(self.having(*names)) > 0

    def having(self, *names: str) -> "Steps":
        return self.rows(np.all([np.isfinite(self[name]) for name in names], axis=0))

    def rows(self, which: slice | NDArray[Any]) -> "Steps":
        return Steps(self.stages[which], {k: v[which] for k, v in self.columns.items()})

    def stage(self, name: str) -> "Steps":
        return self.rows(self.stages == name)

    def span_of(self, stage: str) -> slice:
        """A stage's rows, with the one before, which holds the state that it starts from."""
        rows = np.flatnonzero(self.stages == stage)
        return slice(max(rows[0] - 1, 0), rows[-1] + 1) if len(rows) else slice(0)

    def stage_names(self) -> list[str]:
        """In order of first appearance."""
        return list(dict.fromkeys(map(str, self.stages)))


@dataclass(frozen=True)
class Snapshot:
    """The bed at one step. Its two dumps are read on first use."""

    folder: Path
    units: UnitStyle
    step: int
    stage: str
    fabric: Mapping[str, Any]
    porosities: Mapping[int, float] = field(default_factory=dict)  # of fresh particles, by type

    def path(self, kind: str) -> Path:
        return self.folder / f"{kind}.{self.step}.dump"

    @property
    def has_dumps(self) -> bool:
        return self.path("particles").is_file() and self.path("contacts").is_file()

    @cached_property
    def particles(self) -> Columns:
        """In order of ID."""
        columns = _read_dump(self.path("particles"), self.units, "id radius x y z pxx pyy pzz pxy")
        order = np.argsort(columns["id"])
        return {name: values[order] for name, values in columns.items()}

    @cached_property
    def contacts(self) -> Columns:
        return _read_dump(self.path("contacts"), self.units, "id1 id2 a aB P")

    @cached_property
    def centres(self) -> Array:
        return np.column_stack([self.particles[axis] for axis in "xyz"])

    @cached_property
    def solid_shares(self) -> Array:
        """Of each particle's sphere."""
        shares = np.ones(len(self.centres))
        for kind, porosity in self.porosities.items():
            shares[self.particles["type"] == kind] -= porosity
        return shares

    @cached_property
    def box(self) -> tuple[Array, Array]:
        """The lower corner, and the three edges as rows."""
        return _read_box(self.path("particles"), self.units)

    @cached_property
    def chamber(self) -> Columns | None:
        """Upright columns on a grid, unless the chamber is round or open."""
        path = self.folder / f"chamber.{self.step}.csv"
        return _read_chamber(path, self.units) if path.is_file() else None

    def index_of(self, ids: Array) -> NDArray[np.intp]:
        """The rows of `particles` that have these IDs."""
        return np.searchsorted(self.particles["id"], ids)


@dataclass(frozen=True)
class Run:
    folder: Path
    description: Mapping[str, Any]  # run.json
    steps: Steps
    snapshots: tuple[Snapshot, ...]

    @classmethod
    def read(cls, folder: Path) -> Self:
        """A run that is still going, or was cut short, gives the rows it has finished."""
        if not folder.is_dir():
            raise UserError(f"{folder} is not a folder")
        if not is_run_folder(folder):
            raise UserError(f"{folder} has no run.json: give a folder written by fix record/epb")
        description, units = _read_description(folder / "run.json")
        steps = _read_steps(folder / "steps.csv", units)
        if "breaking_force" not in steps.columns and "diametral" in steps.stages:
            steps = _with_breaking_force(steps, description["particles"])
        porous = (each for each in description["materials"] if "porosity" in each)
        porosities = {int(each["type"]): each["porosity"] for each in porous}
        return cls(folder, description, steps, _read_snapshots(folder, units, porosities))

    @property
    def name(self) -> str:
        return self.folder.resolve().name

    def snapshot_at(self, step: float) -> Snapshot | None:
        return next((each for each in reversed(self.snapshots) if each.step == step), None)


def is_run_folder(folder: Path) -> bool:
    return (folder / "run.json").is_file()


def _finished_lines(path: Path) -> list[str]:
    """A last line with no line end was cut off in writing, perhaps in the middle of a number."""
    if not path.is_file():
        return []
    return path.read_text(encoding="utf-8-sig", errors="replace").split("\n")[:-1]


def _read_description(path: Path) -> tuple[dict[str, Any], UnitStyle]:
    try:
        description = json.loads(path.read_bytes())
        if description["format"] != FOLDER_FORMAT:
            raise UserError(
                f"{path} is of format {description['format']!r}, but this version of powderpress "
                f"reads format {FOLDER_FORMAT}"
            )
        if description["units"] not in UNIT_STYLES:
            raise UserError(f"{path} has the unknown unit style {description['units']!r}")
        units = UNIT_STYLES[description["units"]]
        description["mass"] *= units.mass
        description["materials"] = [
            {key: value * units.of_column(key) for key, value in material.items()}
            for material in description["materials"]
        ]
    except KeyError as error:
        raise UserError(f"{path} lacks the key {error}") from error
    except (ValueError, TypeError, AttributeError) as error:
        raise UserError(f"{path} is damaged: {error}") from error
    return description, units


def _read_steps(path: Path, units: UnitStyle) -> Steps:
    try:
        header, *lines = list(csv.reader(_finished_lines(path))) or [["step", "stage"]]
    except csv.Error as error:
        raise UserError(f"{path} is damaged: {error}") from error
    if header[:2] != ["step", "stage"]:
        raise UserError(f"{path} does not begin with the columns step and stage")
    # In an older folder, a run that was resumed repeats some steps; the later rows hold.
    rows: dict[tuple[str, str], list[float]] = {}
    for number, line in enumerate(lines, start=2):
        if len(line) == len(header):
            stage = line[1].removeprefix("'")  # which keeps it from a spreadsheet's formulas
            rows[line[0], stage] = _numbers([line[0], *line[2:]], f"{path}, line {number}")
        elif line:
            raise UserError(f"{path}, line {number}: {len(line)} values for {len(header)} columns")
    names = ["step", *header[2:]]
    values = np.array(list(rows.values())).reshape(len(rows), len(names))
    return Steps(np.array([stage for _, stage in rows], dtype=str), _in_si(names, values, units))


def _with_breaking_force(steps: Steps, particles: int) -> Steps:
    """Migrates a folder from before the plugin recorded its verdict, so that it keeps its strength.

    This is the rule that first reported such folders. It must not follow changes to the plugin's.
    """
    force_drop, bond_loss, final_bond_loss = 0.3, 0.02, 0.08 / max(particles, 1) ** (1 / 3)
    column, test = np.full(len(steps), np.nan), np.arange(len(steps))[steps.span_of("diametral")]
    rows = test[np.isfinite(steps["platen_gap"] + steps["platen_force"])[test]]
    if len(rows) > 0:
        force, bonds = steps["platen_force"][rows], steps["intact_bonds"][test[0]]
        lost = (bonds - steps["intact_bonds"][rows]) / max(bonds, 1)
        is_damaged = lost > bond_loss
        is_damaged[-1] |= lost[-1] > final_bond_loss
        peak = np.maximum.accumulate(force)
        is_crack = (force < (1 - force_drop) * peak) & is_damaged
        is_crack[np.argmin(steps["platen_gap"][rows]) + 1 :] = False  # the platens draw back
        column[rows] = np.where(np.cumsum(is_crack) > 0, peak[np.argmax(is_crack)], 0)
    return Steps(steps.stages, {**steps.columns, "breaking_force": column})


def _numbers(cells: list[str], place: str) -> list[float]:
    try:
        return [float(cell) if cell else np.nan for cell in cells]
    except ValueError as error:
        raise UserError(f"{place}: {error}") from error


def _in_si(names: list[str], values: Array, units: UnitStyle) -> Columns:
    return {name: values[:, k] * units.of_column(name) for k, name in enumerate(names)}


def _read_snapshots(
    folder: Path, units: UnitStyle, porosities: Mapping[int, float]
) -> tuple[Snapshot, ...]:
    path = folder / "snapshots.jsonl"
    snapshots = {}  # by step, as a later snapshot of a step overwrote the earlier one's dumps
    for number, line in enumerate(_finished_lines(path), start=1):
        try:
            entry = json.loads(line)
            step, fabric = int(entry["step"]), entry["fabric"]
            fabric["mean_force"] *= units.force
            snapshots[step] = Snapshot(folder, units, step, str(entry["stage"]), fabric, porosities)
        except (ValueError, KeyError, TypeError) as error:
            raise UserError(f"{path}, line {number} is damaged: {error}") from error
    return tuple(snapshots.values())


def _read_dump(path: Path, units: UnitStyle, required: str) -> Columns:
    lines = _finished_lines(path)
    try:
        count, names, body = int(lines[3]), lines[8].split()[2:], lines[9:]
        if len(body) != count:
            raise ValueError(f"it has {len(body)} of its {count} rows")
        if absent := [name for name in required.split() if name not in names]:
            raise ValueError(f"it lacks the column {absent[0]}")
        values = np.loadtxt(body, ndmin=2) if body else np.empty((0, len(names)))
        return _in_si(names, values, units)
    except (ValueError, IndexError) as error:
        raise UserError(f"{path} is damaged: {error}") from error


def _read_chamber(path: Path, units: UnitStyle) -> Columns:
    """Each value is indexed [x, y]."""
    names = ["x", "y", "bottom", "top"]
    try:
        header, *lines = _finished_lines(path)
        if header.split(",") != names or not lines:
            raise ValueError(f"it must have rows of {', '.join(names)}")
        columns = _in_si(names, np.loadtxt(lines, delimiter=",", ndmin=2), units)
        shape = len(np.unique(columns["x"])), len(np.unique(columns["y"]))
        return {name: values.reshape(shape) for name, values in columns.items()}
    except (ValueError, IndexError) as error:
        raise UserError(f"{path} is damaged: {error}") from error


def _read_box(path: Path, units: UnitStyle) -> tuple[Array, Array]:
    try:
        rows = units.length * np.loadtxt(path, skiprows=5, max_rows=3)
    except ValueError as error:
        raise UserError(f"{path} is damaged: {error}") from error
    xy, xz, yz = rows[:, 2] if rows.shape[1] == 3 else (0.0, 0.0, 0.0)
    # A dump gives the bounds around a tilted box.
    overhangs = np.array([[0, xy, xz, xy + xz], [0, 0, 0, yz], [0, 0, 0, 0]])
    low = rows[:, 0] - overhangs.min(axis=1)
    lx, ly, lz = rows[:, 1] - overhangs.max(axis=1) - low
    return low, np.array([[lx, 0, 0], [xy, ly, 0], [xz, yz, lz]])

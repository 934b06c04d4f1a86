"""The decks of a calibration without pores."""

from dataclasses import dataclass
from importlib import resources

from powderpress.calibrate.beds import Slab, die_radius
from powderpress.calibrate.powder import Powder
from powderpress.simulator import Deck, Simulator

__all__ = ["DENSEST", "Job", "Simulator"]

DENSEST = 0.995  # that a bed is pressed to


@dataclass(frozen=True)
class Job(Deck):
    deck: str
    variables: dict[str, str]

    @staticmethod
    def slab(powder: Powder, slab: Slab, seed: int, unload_from: float | None = None) -> "Job":
        return Job._of(
            "slab",
            powder,
            count=slab.particles,
            width=slab.width * powder.size,
            seed=seed,
            peak=unload_from or DENSEST,
            unload=int(unload_from is not None),
        )

    @staticmethod
    def tablet(powder: Powder, particles: int, seed: int, peak: float) -> "Job":
        radius = die_radius(particles) * powder.size
        return Job._of("tablet", powder, count=particles, radius=radius, seed=seed, peak=peak)

    @staticmethod
    def _of(deck: str, powder: Powder, **settings: float) -> "Job":
        numbers = {**powder.coefficients(), "size": powder.size, **settings}
        return Job(deck, {name: f"{value:.8g}" for name, value in numbers.items()})

    @property
    def file(self) -> str:
        return f"in.{self.deck}.lmp"

    @property
    def text(self) -> str:
        """The whole deck, which LAMMPS can run by itself."""
        body = resources.files(__package__).joinpath("decks", self.file).read_text("ascii")
        settings = (f"variable        {k} index {v}\n" for k, v in self.variables.items())
        return "".join(settings) + "\n" + body

    @property
    def label(self) -> str:
        return self.deck

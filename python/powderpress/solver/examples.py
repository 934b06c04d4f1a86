"""The examples that come with powderpress, as folders that stand on their own."""

import re
import shutil
from pathlib import Path

from powderpress.errors import UserError

_PACKAGE = Path(__file__).resolve().parents[1]
_SHARED = "common"
_LEFTOVERS = shutil.ignore_patterns("output", "log.lammps", "__pycache__")


def titles() -> dict[str, str]:
    """Of those that have a deck, by name."""
    folders = (each for each in sorted(_folder().iterdir()) if any(each.glob("in.*")))
    return {
        each.name: (each / "README.md").read_text(encoding="utf-8").splitlines()[0].lstrip("# ")
        for each in folders
    }


def copy(name: str, out: Path) -> None:
    if name not in titles():
        raise UserError(f"there is no example '{name}', only {', '.join(titles())}")
    if out.exists() and (out.is_file() or any(out.iterdir())):
        raise UserError(f"{out} is there already; choose another folder with --out")
    shutil.copytree(_folder() / name, out, ignore=_LEFTOVERS, dirs_exist_ok=True)
    if any(f"../{_SHARED}/" in deck.read_text(encoding="utf-8") for deck in out.glob("in.*")):
        shutil.copytree(_folder() / _SHARED, out / _SHARED)
    for path in (*out.glob("in.*"), *out.glob(f"{_SHARED}/*"), out / "README.md"):
        path.write_text(_on_its_own(path.read_text(encoding="utf-8")), encoding="utf-8")


def _on_its_own(text: str) -> str:
    """Links into the repository lead nowhere from the copy, so only their words stay."""
    text = re.sub(r"\[([^\]]*)\]\(\.\./[^)]*\)", r"\1", text)
    text = text.replace(f"../{_SHARED}/", f"{_SHARED}/")
    return re.sub(r"(?m)^( *)lmp -in", r"\1powderpress run -in", text)


def _folder() -> Path:
    """In a wheel they are inside the package, and elsewhere beside python/."""
    for folder in (_PACKAGE / "examples", _PACKAGE.parents[1] / "examples"):
        if (folder / _SHARED).is_dir():
            return folder
    raise UserError("this installation has no examples; install from the root of the repository")

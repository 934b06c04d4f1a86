import pytest
from deck_harness import HostLacksError, Lammps
from deck_parts import FRICTIONAL, PRESSED_GAP, filled_die, press_to


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    try:
        return (yield)
    except HostLacksError as reason:
        pytest.skip(str(reason))


@pytest.fixture
def lammps(tmp_path):
    return Lammps(tmp_path)


@pytest.fixture(scope="session")
def shared_lammps(tmp_path_factory):
    """For runs whose results several tests read."""
    return Lammps(tmp_path_factory.mktemp("shared"))


@pytest.fixture(scope="session")
def pressed(shared_lammps):
    """A restart file of the small bed under load."""
    shared_lammps.run(filled_die() + press_to(PRESSED_GAP) + "write_restart pressed")
    return shared_lammps.folder / "pressed"


@pytest.fixture(scope="session")
def pressed_with_friction(shared_lammps):
    deck = filled_die(FRICTIONAL, die_mu=0.1) + press_to(PRESSED_GAP)
    shared_lammps.run(deck + "write_restart frictional")
    return shared_lammps.folder / "frictional"

"""Every refusal names its cause, and comes from all ranks together."""

import pytest
from closed_form import MATERIAL_1, RADIUS, Material
from deck_parts import (
    DIE_RADIUS,
    FRICTIONAL,
    INSTRUMENTS,
    SOLVE,
    column,
    empty_box,
    empty_die,
    fill,
    filled_die,
    gap_at,
    powder,
    press_to,
    sphere,
    two_spheres,
)

TWO = two_spheres(1e-6, types=2)
FLOORED = TWO + "fix floor all wall/epb zlo -1e-3\n"
BULK = "E 5e9 nu 0.25 kappa 150e6 m 2"
FILL = "fill/epb 1 walls die lower count 10 powder 1 1 density 1560"


def assert_names(message, words):
    for word in words.split("|"):
        assert word in message


# Commands that follow TWO, and the words that their error must hold.
PARAMETERS = {
    f"pair_coeff * * {Material(E=-1)}": "E is -1|> 0",
    f"pair_coeff * * {Material(nu=0.6)}": "nu is 0.6|> -1 and <= 0.5",
    f"pair_coeff * * {Material(kappa=0)}": "kappa is 0|> 0",
    f"pair_coeff * * {Material(m=0.5)}": "m is 0.5|>= 1",
    f"pair_coeff * * {Material(KIc=-2)}": "KIc is -2|>= 0",
    f"pair_coeff * * {Material(mu=-0.1)}": "mu is -0.1|>= 0",
    f"pair_coeff * * {Material(E=float('nan'))}": "E is nan|finite",
    f"pair_coeff * * {Material(kappa=float('inf'))}": "kappa is inf|finite",
    f"pair_coeff * * {BULK} KIc 1e999": "KIc is 1e999|finite",
    "pair_coeff * * E 5e9 nu 0.25 m 2 KIc 0": "kappa is missing|> 0",
    f"pair_coeff * * {BULK}": "KIc (or omega) is missing",
    f"pair_coeff * * {BULK} KIc": "value of KIc is missing",
    f"pair_coeff * * {BULK} KIc 1e6 omega 1": "KIc or omega, not both",
    f"pair_coeff * * {BULK} KIc 1e6 Gp 1": "Gp needs omega",
    f"pair_coeff * * {BULK} KIc 1e6 m 3": "m is given twice",
    f"pair_coeff * * {BULK} Kic 1e6": "unknown keyword Kic|KIc",
    f"pair_coeff 1 2 {MATERIAL_1}": "belong to one type",
    f"pair_coeff * * {MATERIAL_1} porosity 1": "porosity is 1|>= 0 and <= 0.8",
    f"pair_coeff * * {MATERIAL_1} pore_onset 0.5": "pore_onset is 0.5|>= 0.6",
    f"pair_coeff * * {MATERIAL_1} pore_strength 0": "pore_strength is 0|> 0",
    f"pair_coeff * * {MATERIAL_1} bulk -1": "bulk is -1|> 0",
    f"pair_coeff * * {MATERIAL_1} cell_fill 96": "cell_fill is 96|>= 0.8 and <= 1",
    f"pair_coeff * * {MATERIAL_1} nesting -1": "nesting is -1|>= 0 and <= 20",
    f"pair_coeff * * {MATERIAL_1} bond_growth 0": "bond_growth is 0|> 0 and <= 20",
    f"pair_coeff * * {MATERIAL_1} pores maybe": "pores is maybe|yes or no",
    f"pair_coeff * * {MATERIAL_1} pores no bulk 1e9": "bulk cannot go with pores no",
    "pair_coeff 1 2 porosity 0.2": "pores are part of a material",
    "pair_style gran/epb xi 0": "xi is 0|> 0",
    "pair_style gran/epb damping 2": "damping is 2|<= 1",
    "fix w all wall/epb": "expected one of|zcylinder",
    "fix w all wall/epb zcylinder -1": "radius is -1|> 0",
    "fix w all wall/epb zhi pressure -5": "pressure is -5|>= 0",
    "fix w all wall/epb xlo 0 cap 1 1": "unknown keyword cap",
    "fix w all wall/epb zhi 1 cap 1e-3 1e-3\nrun 0": "depth is 0.001|<= 0.0005",
    "fix w all wall/epb zhi 1 bevel 1e-3 2e-3 1e-4\nrun 0": "width is 0.002|<= 0.001",
    "fix w all wall/epb zlo v_none\nrun 0": "variable none does not exist",
    "variable a atom x\nfix w all wall/epb zlo v_a\nrun 0": "must be equal-style",
    "variable r equal 1-step\nfix w all wall/epb zcylinder v_r\nrun 2": "variable r is 0|> 0",
    "fix w all wall/epb region none": "region none does not exist",
    "fix s all quasistatic tol 0": "tol is 0|> 0",
    "fix s all quasistatic maxiter 1.5": "maxiter is 1.5|whole number",
    "fix s all quasistatic retries 9": "retries is 9|<= 5",
    "fix s all quasistatic continue maybe": "continue is maybe|yes or no",
    "fix r all record/epb": "folder is missing",
    "fix r all record/epb out stage a,b": "stage is a,b",
    "fix r all record/epb in.deck/out\nrun 0": "Cannot write in.deck/out",
    "compute c all epb/stats 1": "unknown keyword 1",
    "compute c all epb/fabric bins 0": "bins is 0|>= 1",
}

# Commands that follow FLOORED and come before a run.
COMBINATIONS = {
    SOLVE + "fix other all nve/sphere": "fix other (nve/sphere)|second integrator",
    SOLVE + "fix other right move linear 1 0 0": "fix other (move)|second integrator",
    SOLVE + "fix other all quasistatic": "only one",
    SOLVE + "fix other all viscous 1": "fix other (viscous)|linearised",
    SOLVE + "fix other all langevin 1 1 1 1": "fix other (langevin)|linearised",
    SOLVE + "fix other all spring/self 1": "fix other (spring/self)|linearised",
    SOLVE + "fix other all wall/reflect zhi EDGE": "fix other (wall/reflect)",
    SOLVE + "fix other all setforce 1 0 0": "leaves a force of 1|use addforce",
    SOLVE + "fix other all evaporate 1 1 box 1": "fix other (evaporate)|remove",
    SOLVE + "neigh_modify once yes": "neigh_modify once",
    SOLVE + "pair_modify compute no": "pair_modify compute no",
    SOLVE
    + f"pair_style hybrid gran/epb\npair_coeff * * gran/epb {MATERIAL_1}": "pair_style hybrid",
    "pair_style zero 1e-3\npair_coeff * *": "requires pair_style gran/epb",
    "run_style respa 2 2": "run_style respa",
    "neighbor 1e-4 multi\ncomm_modify mode multi reduce/multi": "reduce/multi",
    "fix w all wall/epb zhi force 1": "requires a run with fix quasistatic",
    SOLVE + "fix w all wall/epb zhi pressure 1": "a pressure needs an area",
    INSTRUMENTS + "thermo_style custom c_press[1]": "needs a closed chamber",
    "region r block -1 1 -1 1 -1 1 open 6\nfix w all wall/epb region r": "r has an open face",
    "variable a equal 1\nregion r sphere 0 0 0 v_a\nfix w all wall/epb region r mu 0.1": "friction",
    "fix other all gravity 1 vector 0 0 -1\nminimize 0 0 1 1": "ignore fix other (gravity)",
    f"pair_coeff * * {FRICTIONAL}\nminimize 0 0 1 1": "minimize cannot turn particles",
    "run 1\nunfix epb_history": "epb_history was deleted",
}

FILLS = {
    FILL.replace("die lower", "die") + " diameter 4e-4": "must include a zlo",
    FILL.replace("lower", "base") + " diameter 4e-4": "unknown keyword base",
    FILL.replace("count 10", "count 0") + " diameter 4e-4": "count is 0",
    FILL.replace("count 10", "count 900") + " diameter 4e-4": "cannot fit|the top of the box",
    FILL.replace("count 10", "mass 1e3") + " diameter 4e-4": "cannot fit|given in units si",
    FILL.replace("count 10", "mass 1e-6") + " diameter 1e-6": "number of particles",
    FILL.replace("powder 1 1", "powder 3 1") + " diameter 4e-4": "atom type is 3|<= 1",
    FILL.replace("powder 1 1", "powder 1 0.5") + " diameter 4e-4": "add up to 0.5",
    FILL + " diameter 3e-3": "diameter 0.003 does not fit",
    FILL + " percentiles 3e-4 2e-4 4e-4": "D50 is 0.0002|>= 0.0003",
    FILL + " sieve 2e-4 1 1e-4": "sieve opening is 1e-4|> 0.0002",
}

FAR = 2e-3  # where a fault lies on another rank than the first
BEDS = {
    "unset type": (
        empty_box(types=2) + sphere(0, 0, 0) + f"pair_style gran/epb\npair_coeff 1 1 {MATERIAL_1}",
        "type 2 has no material",
    ),
    "point particle": (TWO + sphere(FAR, FAR, FAR, radius=0), "point particles|atom 3 is 0"),
    "coincident centres": (TWO + 2 * sphere(FAR, FAR, FAR), "coincident centres|tom 3|tom 4"),
    "one inside another": (
        TWO + sphere(FAR, FAR, FAR) + sphere(FAR, FAR, FAR + 1e-5, RADIUS / 4),
        "inside the other",
    ),
    "outside the die": (
        TWO + sphere(FAR, FAR, FAR) + "fix die all wall/epb zcylinder 1e-3",
        "Atom 3 and wall die|outside",
    ),
    "outside a region": (
        TWO + sphere(FAR, FAR, FAR) + "region r sphere 0 0 0 1e-3\nfix cup all wall/epb region r",
        "Atom 3 and wall cup|outside",
    ),
    "small periodic box": (
        two_spheres(half_width=4.5e-4, boundary="f f p"),
        "0.0009 wide along z|too small",
    ),
    "crossing punches": (
        FLOORED + "variable z equal 1e-3-3e-3*step\nfix lid all wall/epb zhi v_z\n" + SOLVE,
        "Walls floor and lid cross at step 1",
    ),
    "pressed too far": (
        filled_die() + press_to(gap_at(2), steps=1),
        "relative density of 2|past what the contact law can describe",
    ),
    "crushed in the open": (
        two_spheres() + "variable dx equal -4.4e-4*step\nset atom 2 diameter 2e-4\n"
        "fix drive right move variable v_dx NULL NULL NULL NULL NULL",
        "more than a diameter",
    ),
    "falling out": (
        TWO + SOLVE + "fix down all gravity 1e6 vector 0 0 1",
        "atoms left the box in load step 1",
    ),
    "growing": (
        TWO.replace("atom_style sphere", "atom_style sphere 1")
        + "variable d equal 4.4e-4*(1+step)\nfix grow right adapt 1 atom diameter v_d",
        "atom 2 has grown to 0.00044",
    ),
}

SETUPS = {
    "2d": (
        empty_box(boundary="f f p", settings="dimension 2") + sphere(0, 0, 0) + powder(),
        "dimension is 2",
    ),
    "atom style": (
        empty_box(settings="atom_style atomic") + "mass 1 1\n" + powder(),
        "atom_style is atomic",
    ),
    "no IDs": (
        empty_box(settings="atom_modify id no").replace("atom_modify map array", "") + powder(),
        "requires atom IDs",
    ),
}


def case_name(commands):
    return commands.replace(SOLVE, "").replace("\n", "; ")


@pytest.mark.parametrize("commands", PARAMETERS, ids=case_name)
def test_parameters(lammps, commands):
    assert_names(lammps.error(TWO + commands), PARAMETERS[commands])


@pytest.mark.parametrize("commands", COMBINATIONS, ids=case_name)
def test_combinations(lammps, commands):
    assert_names(lammps.error(FLOORED + commands + "\nrun 1"), COMBINATIONS[commands])


@pytest.mark.parametrize("command", FILLS)
def test_fills(lammps, command):
    assert_names(lammps.error(empty_die() + command), FILLS[command])


@pytest.mark.parametrize("name", SETUPS)
def test_setups(lammps, name):
    deck, words = SETUPS[name]
    assert_names(lammps.error(deck + "run 1"), words)


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("name", BEDS)
def test_beds(lammps, name, ranks):
    deck, words = BEDS[name]
    assert_names(lammps.error(deck + "\nrun 1", ranks), words)


def test_an_error_loses_no_earlier_output(lammps):
    deck = filled_die() + "fix record all record/epb folder\n" + press_to(gap_at(0.7), steps=5)
    output = lammps.attempt(deck + "variable z equal -1e-4\nrun 1")
    assert "cross" in output.error
    assert len(output.runs[0]["step"]) == 6
    assert len((lammps.folder / "folder/steps.csv").read_text().splitlines()) == 7
    assert len(lammps.dump("folder/particles.5.dump")["id"]) == 120


SQUEEZE = "variable z equal ramp({},{})\nfix upper all wall/epb zhi v_z\n" + SOLVE
WARNINGS = {
    "E in MPa": (two_spheres(material=Material(E=5e3, kappa=150, KIc=1.26)), "E amounts to 5000"),
    "KIc in MPa": (two_spheres(material=Material(KIc=1.26)), "KIc amounts to 1.26"),
    "pore_strength in MPa": (
        two_spheres(material=f"{Material()} pore_strength 30"),
        "pore_strength amounts to 30 Pa",
    ),
    "bulk in MPa": (two_spheres(material=f"{Material()} bulk 8e3"), "bulk amounts to 8000 Pa"),
    "radius in mm": (
        empty_box(half_width=1) + sphere(0, 0, 0, 0.22) + powder(),
        "radius amounts to 0.22 m",
    ),
    "kappa above E": (two_spheres(material=Material(kappa=1e10)), "kappa is 2 times E"),
    "past full density": (
        empty_die() + fill(40) + SQUEEZE.format(1.5e-3, gap_at(1.02, 40)) + "run 8\n"
        f"variable z equal {gap_at(1.03, 40)}\n",
        "above 1 the contact law",
    ),
    "wide contact": (
        column(1) + f"fix upper all wall/epb zhi {0.7 * RADIUS}\n" + SOLVE,
        "more than a particle's radius",
    ),
    "rough wall, smooth powder": (
        FLOORED + "fix w all wall/epb zhi 1e-3 mu 0.1\n" + SOLVE,
        "roll along",
    ),
    "walls at a periodic boundary": (
        two_spheres(half_width=DIE_RADIUS, boundary="p p p")
        + f"fix die all wall/epb zcylinder {DIE_RADIUS}\n",
        "may touch through them",
    ),
}


@pytest.mark.parametrize("name", WARNINGS)
def test_doubtful_values_get_one_warning(lammps, name):
    deck, words = WARNINGS[name]
    warnings = lammps.run(deck + "run 2\nrun 2").warnings
    assert sum(words in warning for warning in warnings) == 1

"""Records of a made-up stroke, spoilt in the ways that presses spoil them, give back its curve."""

import numpy as np
import pytest
from lab_files import AREA, read, save

from powderpress.calibrate.data import PressData
from powderpress.errors import UserError

SOLID = 350e-6 / 1540 / AREA * 1e3  # the tablet's thickness at full density, in mm
PEAK = 16  # kN
RECOVERY = 0.04


def loading_gap(force):
    """Heckel's law."""
    return SOLID / (1 - 0.55 * np.exp(-force / 9))


def unloading_gap(force, peak):
    return loading_gap(peak) * (1 + RECOVERY * (1 - np.sqrt(force / peak)))


def stroke(rows=400, precompression=0, dwell="", ejection=True):
    """Force in kN and gap in mm."""
    share = np.linspace(0, 1, rows)
    parts = [(0 * share, 12 - (12 - loading_gap(0)) * share)]
    if precompression:
        force = precompression * share[::4]
        back = unloading_gap(force, precompression)
        parts += [(force, loading_gap(force)), (force[::-1], back[::-1]), (force, back)]
    force = precompression + (PEAK - precompression) * share**2
    parts.append((force, loading_gap(force)))
    held, creep = 0.7 * PEAK if dwell == "relaxing" else PEAK, 0.99 if dwell == "creeping" else 1
    if dwell:
        parts.append((PEAK + (held - PEAK) * share, loading_gap(PEAK) * (1 + (creep - 1) * share)))
    force = held * share[::-2]
    parts.append((force, creep * unloading_gap(force * PEAK / held, PEAK)))
    if ejection:
        parts.append((0.6 * np.sin(np.pi * share), 3.5 + 8 * share))
    return [np.concatenate(each) for each in zip(*parts, strict=True)]


def noisy(values, size, seed=1):
    return values + np.random.default_rng(seed).normal(0, size, len(values))


def read_stroke(folder, header, *columns, **options):
    rows = (",".join(f"{value:.5f}" for value in row) for row in zip(*columns, strict=True))
    return PressData.of(read(save(folder, "\n".join([header, *rows])), **options), None, None)


def assert_is_the_stroke(data, closely=1e-3):
    force = data.loading.values * AREA / 1e3
    loaded = force > 1
    assert force.max() == pytest.approx(PEAK, rel=10 * closely)
    assert loaded.sum() > 20
    assert SOLID / data.loading.density[loaded] == pytest.approx(
        loading_gap(force[loaded]), rel=2 * closely
    )
    last = np.argmin(data.unloading.load_fraction)
    assert data.unloading.recovery.values[last] == pytest.approx(0.85 * RECOVERY, rel=0.2)
    assert data.unloading.recovery.values.min() > RECOVERY / 50


@pytest.mark.parametrize("noise", [0, 1])
@pytest.mark.parametrize("dwell", ["", "relaxing", "creeping"])
@pytest.mark.parametrize("precompression", [0, 4])
def test_the_main_compression_is_found(tmp_path, precompression, dwell, noise):
    force, gap = stroke(1500 if noise else 100, precompression, dwell)
    columns = noisy(force, 0.08 * noise), noisy(gap, 0.005 * noise, 2)
    data = read_stroke(tmp_path, "Force (kN),Gap (mm)", *columns)
    assert_is_the_stroke(data, 4e-3 if noise else 1e-3)
    notes = " ".join(data.notes)
    said = ["pre-compression" in notes, "dwell" in notes, "noisy" in notes, "ejection" in notes]
    assert said == [bool(precompression), bool(dwell), bool(noise), True]


def test_either_sign_a_zero_offset_and_a_spike(tmp_path):
    force, gap = stroke(1500)
    force = noisy(force, 0.02) + 0.4
    force[2000] = 40
    data = read_stroke(tmp_path, "Load (kN),Gap (mm)", -force, -gap)
    assert_is_the_stroke(data, 2e-3)
    assert any("5.09 MPa at no load" in note or "5.1 MPa at" in note for note in data.notes)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("anchor", [{"initial_gap": 12e-3}, {"peak_gap": loading_gap(PEAK) / 1e3}])
def test_a_displacement_needs_one_gap(tmp_path, sign, anchor):
    force, gap = stroke()
    record = "Displacement (mm),Force (kN)", 3 + sign * (12 - gap), force
    with pytest.raises(UserError, match="--peak-gap MM.*--initial-gap MM"):
        read_stroke(tmp_path, *record)
    assert_is_the_stroke(read_stroke(tmp_path, *record, **anchor))


def test_two_punches_give_the_gap(tmp_path):
    force, gap = stroke()
    header = "Upper punch position (mm),Lower punch position (mm),Force (kN)"
    assert_is_the_stroke(read_stroke(tmp_path, header, gap / 2 - 8, -gap / 2 - 8, force))
    header = "Fill depth: 12 mm\n\n" + header.replace("position", "displacement")
    assert_is_the_stroke(read_stroke(tmp_path, header, 6 - gap / 2, 6 - gap / 2, force))


@pytest.mark.parametrize(
    ("above", "options"),
    [
        ("", {"compliance": 20e-9}),
        ("Machine compliance (mm/kN),0.02\n\n", {}),
        ("Press stiffness: 50 kN/mm\n\n", {}),
        ("Maschinensteifigkeit: 50 kN/mm\n\n", {}),
    ],
)
def test_the_press_s_own_give_is_taken_off(tmp_path, above, options):
    force, gap = stroke()
    recorded = gap - 0.02 * force
    header = above + "Force (kN),Gap (mm)"
    assert_is_the_stroke(read_stroke(tmp_path, header, force, recorded, **options))
    header, peak = above + "Force (kN),Travel (mm)", loading_gap(PEAK) / 1e3
    assert_is_the_stroke(read_stroke(tmp_path, header, force, -recorded, **options, peak_gap=peak))


def test_a_preload_is_no_zero_offset(tmp_path):
    force = 0.8 + (PEAK - 0.8) * np.linspace(0, 1, 2000) ** 3
    columns = np.arange(2000.0), noisy(force, 0.02), loading_gap(force)
    data = read_stroke(tmp_path, "Time (ms),Force (kN),Gap (mm)", *columns)
    assert data.loading.values[[0, -1]] * AREA == pytest.approx([800, 1e3 * PEAK], rel=0.03)


def test_a_record_may_begin_with_its_newest_row(tmp_path):
    force, gap = stroke()
    columns = np.arange(len(force))[::-1], force[::-1], gap[::-1]
    assert_is_the_stroke(read_stroke(tmp_path, "Time (ms),Force (kN),Gap (mm)", *columns))


def test_a_sparse_record_is_read_too(tmp_path):
    force = [0, 2, 4, 1, 0, 4, 8, 16, 8, 0, 0.5, 0]
    gap = [7, 5, 4.3, 4.38, 4.45, 4.3, 3.64, 3.2, 3.23, 3.33, 8, 9]
    data = read_stroke(tmp_path, "Force (kN),Gap (mm)", force, gap)
    assert data.loading.values * AREA == pytest.approx([2e3, 4e3, 8e3, 16e3])
    assert data.unloading.recovery.values == pytest.approx([0.03 / 3.2])


@pytest.mark.parametrize("seed", range(5))
def test_tablets_in_any_order_are_no_stroke(tmp_path, seed):
    force = np.random.default_rng(seed).permutation(np.repeat([2, 4, 8, 12, 16, 30.0], 25))
    force = np.sort(force) if seed == 0 else force
    columns = np.arange(150.0), noisy(force, 0.05), noisy(loading_gap(force), 0.02, 2)
    data = read_stroke(tmp_path, "Time (s),Force (kN),Thickness (mm)", *columns)
    assert (len(data.loading), data.unloading) == (150, None)


def test_tablets_pressed_very_lightly_are_no_stroke(tmp_path):
    force = np.array([0.1, 0.1, 8, 30, 0.1, 8, 30, 2, 2])
    data = read_stroke(tmp_path, "Force (kN),Thickness (mm)", force, loading_gap(force))
    assert len(data.loading) == len(force)

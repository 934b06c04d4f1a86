#pragma once

// Measurements that both a compute and fix record/epb report.

#include <array>
#include <vector>

#include "state/powder.h"
#include "statistics/press_reading.h"

namespace powderpress {

/// Collective. Pressures are in the unit style's pressure unit.
PressReading read_press(LAMMPS* lmp, Powder& powder, int group);

/// Collective. Keeps the tablet's size and outline in Powder::press, if a die and a punch hold it.
void note_tablet_size(LAMMPS* lmp, Powder& powder);

/// Collective. See Damage::of().
std::optional<Damage> read_damage(Powder& powder);

constexpr const char* kContactColumns =
    "id1 id2 overlap a aP aB P nx ny nz tx ty tz limit type1 type2 area";
using ContactRow = std::array<double, 17>;

/// A row for each pair in touch that this rank reports. The smaller ID comes first; the normal
/// points to that atom, and the tangential force is the one on it.
std::vector<ContactRow> contact_rows(const Powder& powder, int group);

}  // namespace powderpress

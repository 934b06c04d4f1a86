#include "recording/measurements.h"

#include "host/atom_access.h"
#include "statistics/bed_statistics.h"
#include "statistics/contact_area.h"

namespace powderpress {

PressReading read_press(LAMMPS* lmp, Powder& powder, int group) {
  std::vector<WallLoad> loads;
  for (PlacedWall* wall : powder.walls.all()) {
    if (!wall->wall().shape) fail(lmp, wall->name() + " has no force before a run");
    loads.push_back(wall->load());
  }
  PressReading reading =
      powder.walls.read(loads, solid_volume(powder.bed(), group, powder.communicator()));
  for (auto* pressure : {&reading.upper_pressure, &reading.lower_pressure, &reading.die_pressure}) {
    if (*pressure) **pressure *= pressure_unit(lmp);
  }
  return reading;
}

void note_tablet_size(LAMMPS* lmp, Powder& powder) {
  constexpr int kAllAtoms = 1;
  const PressReading press = read_press(lmp, powder, kAllAtoms);
  if (!press.volume || !press.die_section || !(press.upper_force > 0) || !(press.die_force > 0))
    return;
  const Chamber chamber = powder.walls.chamber();
  const double radius = press.die_radius.value_or(std::sqrt(*press.die_section / kPi));
  const Vec3 sides = chamber.footprint().value().sides();
  const bool is_round =
      press.die_radius || std::abs(*press.die_perimeter / (2 * kPi * radius) - 1) < 0.01;
  const bool is_oblong = !is_round && is_oval_or_oblong(sides.x, sides.y, *press.die_section);
  powder.press.has_known_shape = is_round || is_oblong;
  if (press.platen_gap && !press.die_radius) return;
  const TabletSize size{2 * radius, *press.volume / (kPi * radius * radius),
                        chamber.thickness().value()};
  powder.press.size_in_die = size;
  powder.press.outline =
      TabletOutline::of(is_oblong ? sides.x : size.diameter, is_oblong ? sides.y : size.diameter,
                        size.overall_thickness, press.gap.value(), size.mean_thickness);
}

std::optional<Damage> read_damage(Powder& powder) {
  return Damage::of(powder.bed(), powder.contact_set(), powder.ghost_origins(),
                    powder.communicator());
}

std::vector<ContactRow> contact_rows(const Powder& powder, int group) {
  const Bed& bed = powder.bed();
  std::vector<ContactRow> rows;
  for_each_closed_pair(bed, powder.contact_set(), group, [&](const Contact& contact) {
    if (contact.contact_radius() == 0 && contact.push_of_cells() == 0) return;
    const bool is_in_order = bed.id[contact.first()] < bed.id[contact.second()];
    const int i = is_in_order ? contact.first() : contact.second();
    const int j = is_in_order ? contact.second() : contact.first();
    const double sign = is_in_order ? 1 : -1;
    const Vec3 normal = sign * contact.normal();
    const Vec3 shear = Vec3{} + sign * contact.shear().force;  // the sum clears negative zeros
    rows.push_back({static_cast<double>(bed.id[i]), static_cast<double>(bed.id[j]),
                    contact.overlap(), contact.contact_radius(), contact.plastic_radius(),
                    contact.bond_radius(), contact.normal_force(), normal.x, normal.y, normal.z,
                    shear.x, shear.y, shear.z, contact.shear().limit, bed.type[i] + 1.0,
                    bed.type[j] + 1.0, bearing_area(bed, powder.contact_set(), contact)});
  });
  return rows;
}

}  // namespace powderpress

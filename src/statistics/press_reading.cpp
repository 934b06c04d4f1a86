#include "statistics/press_reading.h"

#include <algorithm>

namespace powderpress {
namespace {

std::optional<double> quotient(std::optional<double> numerator, std::optional<double> denominator) {
  if (!numerator || !denominator) return std::nullopt;
  return *denominator > 0 ? *numerator / *denominator : 0;
}

/// The die, or else the flat walls across x and y.
void read_side_walls(const Chamber& chamber, const std::vector<WallLoad>& loads,
                     PressReading& reading) {
  std::vector<Side> sides{Chamber::kDie};
  if (chamber.wall_at(sides[0]) == Chamber::kAbsent) sides = {{0, 1}, {0, -1}, {1, 1}, {1, -1}};
  std::optional<double> area = 0.0;
  for (const Side side : sides) {
    const int wall = chamber.wall_at(side);
    if (wall == Chamber::kAbsent) continue;
    reading.die_force = reading.die_force.value_or(0) + loads[wall].normal_force;
    reading.die_drag = reading.die_drag.value_or(0) + loads[wall].force.z;
    const std::optional<double> own = chamber.area(side);
    area = area && own ? std::optional(*area + *own) : std::nullopt;
  }
  reading.die_pressure = quotient(reading.die_force, area);
}

}  // namespace

PressReading PressReading::of(const Chamber& chamber, const std::vector<Wall>& walls,
                              const std::vector<WallLoad>& loads, double solid_volume) {
  const auto position = [&](Side side) -> std::optional<double> {
    const int wall = chamber.wall_at(side);
    return wall == Chamber::kAbsent ? std::nullopt : std::optional(walls[wall].position);
  };
  const auto force = [&](Side side) -> std::optional<double> {
    const int wall = chamber.wall_at(side);
    if (wall == Chamber::kAbsent) return std::nullopt;
    return loads[wall].against(side);
  };

  PressReading reading;
  reading.volume = chamber.volume();
  reading.relative_density = quotient(solid_volume, reading.volume);
  reading.gap = chamber.length(2);
  reading.die_radius = chamber.die_radius();
  reading.upper_position = position(Chamber::kUpper);
  reading.lower_position = position(Chamber::kLower);
  reading.upper_force = force(Chamber::kUpper);
  reading.lower_force = force(Chamber::kLower);
  reading.upper_pressure = quotient(reading.upper_force, chamber.area(Chamber::kUpper));
  reading.lower_pressure = quotient(reading.lower_force, chamber.area(Chamber::kLower));
  reading.platen_force = force({0, -1});
  if (reading.platen_force) reading.platen_gap = chamber.length(0);
  read_side_walls(chamber, loads, reading);
  if (reading.die_force && (!reading.platen_force || reading.volume)) {
    reading.die_section = chamber.area(Chamber::kUpper);
    reading.die_perimeter = chamber.perimeter();
  }
  return reading;
}

// An end takes its load from the wall that it belongs to, and the whole of it if that is all the
// wall is. Where several walls bear the powder at one end, they are read as one punch.
PressReading PressReading::of(const Tooling& tooling, std::vector<WallLoad> loads,
                              const std::vector<double>& on_ends, double solid_volume) {
  const Chamber chamber = tooling.chamber();
  const std::vector<int>& owners = tooling.owners();
  const std::size_t given = loads.size();
  loads.resize(owners.size());
  for (std::size_t w = given; w < owners.size(); ++w) {
    const Side side = tooling.walls()[w].shape->side();
    const int owner = owners[w];
    const bool is_whole =
        owner != chamber.wall_at(Chamber::kDie) &&
        std::count(owners.begin() + static_cast<long>(given), owners.end(), owner) == 1;
    const double force = is_whole ? loads[owner].against(side) : on_ends[w - given];
    loads[owner].force.z += side.facing * force;
    loads[owner].normal_force -= force;
    loads[chamber.wall_at(side)].force.z -= side.facing * force;
  }
  for (std::size_t w = 0; w < given; ++w) {
    const Side side = tooling.walls()[w].shape->side();
    if (side.axis == 2 && tooling.is_end(chamber.wall_at(side)))
      loads[chamber.wall_at(side)].force += loads[w].force;
  }
  return of(chamber, tooling.walls(), loads, solid_volume);
}

}  // namespace powderpress

#pragma once

#include <optional>
#include <vector>

#include "walls/tooling.h"

namespace powderpress {

/// What an instrumented press would show. A value is absent where the walls for it are.
/// Forces and pressures are positive in compression.
struct PressReading {
  std::optional<double> relative_density;
  std::optional<double> volume;
  std::optional<double> gap;  ///< between the punches' rims
  std::optional<double> die_radius;
  std::optional<double> upper_position, lower_position;
  std::optional<double> upper_force, lower_force;
  std::optional<double> upper_pressure, lower_pressure;
  std::optional<double> die_pressure;
  std::optional<double> die_force;                   ///< the sum of normal forces on the side walls
  std::optional<double> die_drag;                    ///< their force along z
  std::optional<double> platen_gap, platen_force;    ///< of walls across x, as in a hardness tester
  std::optional<double> die_section, die_perimeter;  ///< at the upper punch

  /// `loads` has one entry for each wall that the chamber was made from.
  static PressReading of(const Chamber& chamber, const std::vector<Wall>& walls,
                         const std::vector<WallLoad>& loads, double solid_volume);

  /// `loads` has one entry for each wall that the tooling was made from, and `on_ends` the force on
  /// the level face of each floor and ceiling that was found in those.
  static PressReading of(const Tooling& tooling, std::vector<WallLoad> loads,
                         const std::vector<double>& on_ends, double solid_volume);
};

}  // namespace powderpress

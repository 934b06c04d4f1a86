#pragma once

#include <algorithm>
#include <vector>

#include "bed/memory.h"
#include "law/contact_law.h"
#include "law/material_table.h"
#include "support/rotation.h"
#include "walls/wall.h"

namespace powderpress {

/// A particle's cell in some configuration; all zero for a material without pores.
struct Cell {
  double pressure = 0;  ///< on its faces: see cell_law()
  double radius = 0;    ///< of the sphere that its faces cut
  double squeeze = 0;
  double closure = 0;  ///< the pore strain that a commit would store, by its released name

  double pore_strain() const { return closure; }
};

/// Periodic lengths that the solver stretches alike, until the bed bears a load across them.
struct DrivenPeriod {
  Vec3 axes;          ///< one along each of them, else zero
  Vec3 centre;        ///< of the box, which stays put
  double length = 0;  ///< along the first of the axes
  double load = 0;    ///< the work that it takes to make that longer, per length
};

/// Where particles and walls are: everything that forces depend on while history is frozen.
struct Configuration {
  std::vector<Vec3> position;
  std::vector<double> radius;
  std::vector<Rotation> rotation;  ///< since the last commit; empty without friction
  std::vector<Wall> walls;

  /// Empty without pores. It follows from the rest, through press_cells().
  std::vector<Cell> cells = {};

  std::vector<DrivenPeriod> periods = {};

  bool has_pressed_cells() const {
    const auto is_pressed = [](const Cell& cell) { return cell.pressure != 0; };
    return std::any_of(cells.begin(), cells.end(), is_pressed);
  }

  /// Measures the turns of particles and walls from here on.
  void reset_turns() {
    std::fill(rotation.begin(), rotation.end(), Rotation{});
    for (Wall& wall : walls) wall.turned = 0;
  }
};

/// A view of the host's neighbour lists. A pair of owned particles is listed once; a pair of an
/// owned particle and a ghost is listed under the owned one, on both ranks. Without any lists,
/// pairs are searched for: see find_meetings().
struct NeighbourLists {
  int listed = 0;
  const int* particles = nullptr;          ///< the owned particles that have a list
  const int* counts = nullptr;             ///< by particle
  const int* const* neighbours = nullptr;  ///< by particle
  int index_mask = ~0;                     ///< the bits of an entry that hold the index
};

/// One rank's share of the powder: the particles it owns, then ghosts of those nearby.
struct Bed {
  int owned = 0;
  Configuration configuration;
  std::vector<int> type;
  std::vector<int> groups;  ///< a bit mask per particle
  std::vector<Key> key;
  std::vector<std::int64_t> id;  ///< the number by which users know a particle
  std::vector<Vec3> unwrapping;  ///< undoes periodic wrapping of owned particles, for friction
  NeighbourLists neighbours;

  ContactMemory* memory = nullptr;  ///< one per owned particle
  const MaterialTable* materials = nullptr;
  const ContactLaw* law = nullptr;

  /// Fines are swept along by coarser particles, so their moves are measured against this length
  /// where their own radius is less. See least_length_scale_of().
  double least_pace = 0;

  double least_length_scale() const { return least_pace; }
  void set_least_length_scale(double length) { least_pace = length; }

  double length_scale(int particle) const {
    return std::max(configuration.radius[particle], least_length_scale());
  }

  double pace(int particle) const { return length_scale(particle); }  ///< its released name

  /// Against sliding or rolling.
  bool has_friction() const {
    return materials->has_friction() ||
           has_wall_that([](const Interface& interface) { return interface.is_rough(); });
  }

  bool resists_rolling() const {
    return materials->resists_rolling() ||
           has_wall_that([](const Interface& interface) { return interface.rolling_friction > 0; });
  }

  template <class Test>
  bool has_wall_that(Test test) const {
    return std::any_of(configuration.walls.begin(), configuration.walls.end(),
                       [&](const Wall& wall) {
                         return std::any_of(wall.interfaces.begin(), wall.interfaces.end(), test);
                       });
  }
};

}  // namespace powderpress

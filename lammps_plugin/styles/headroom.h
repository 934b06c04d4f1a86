#pragma once

#include <string>
#include <vector>

#include "fill/blend.h"
#include "fill/deposition.h"
#include "host/messages.h"

namespace powderpress {

/// What a fill must stay within: the box, and the walls above it. The checks throw
/// std::invalid_argument.
class Headroom {
 public:
  /// `walls` are those to be filled. In a box that is periodic along z, particles must lie wholly
  /// below its top.
  Headroom(LAMMPS* lmp, std::vector<Wall> walls, const PeriodicBox& box, bool stands_on_period);

  /// Walls that face down. A deck may yet move a punch, which is no part of the fill.
  void add_ceiling(const std::string& fix_id, const Wall& ceiling) {
    add_lid({"wall " + fix_id, ceiling, 0});
  }
  void add_punch(const std::string& fix_id, const Wall& punch) {
    add_lid({"wall " + fix_id, punch, 1, true});
  }

  // Before depositing:

  void check_size(double diameter) const;

  /// Refuses particles of that volume in all, if no packing would make them fit.
  void check_volume(const Blend& blend, double volume, bool is_by_mass) const;

  /// After depositing. A punch that the particle is wholly behind gets only a warning.
  void check(const Sphere& particle);

 private:
  struct Lid {
    std::string name;
    Wall wall;
    double allowed_overlap;  ///< of a particle with it, in diameters
    bool may_move = false;
  };

  void add_lid(Lid lid);
  double room_below(Wall lid, double lift) const;
  std::string likely_cause(const Blend& blend, double excess, bool is_by_mass) const;

  LAMMPS* lmp_;
  std::vector<Wall> walls_;
  PeriodicBox box_;
  std::vector<Lid> lids_;  ///< the top of the box first
};

}  // namespace powderpress

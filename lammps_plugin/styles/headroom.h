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

  /// A wall that faces down. Particles may reach into it by a share of their diameter.
  void add_lid(const std::string& fix_id, const Wall& lid, double allowed_overlap);

  // Before depositing:

  void check_size(double diameter) const;

  /// Refuses particles of that volume in all, if no packing would make them fit.
  void check_volume(const Blend& blend, double volume, bool is_by_mass) const;

  /// After depositing.
  void check(const Sphere& particle) const;

 private:
  struct Lid {
    std::string name;
    Wall wall;
    double allowed_overlap;
  };

  double room_below(Wall lid, double lift) const;
  std::string likely_cause(const Blend& blend, double excess, bool is_by_mass) const;

  LAMMPS* lmp_;
  std::vector<Wall> walls_;
  PeriodicBox box_;
  std::vector<Lid> lids_;  ///< the top of the box first
};

}  // namespace powderpress

#pragma once

// What it takes for a stage to steer a periodic box.

#include <array>

#include "state/powder.h"

namespace powderpress {

using Axes = std::array<bool, 3>;

/// Collective. Those along which the bed is one with its periodic images. A tablet that only lies
/// in a periodic box has none.
Axes periodic_axes(LAMMPS* lmp, Powder& powder);

/// Has LAMMPS expect the box to change along some axes, for as long as it lives. Fails in the name
/// of `user` if a fix would go on changing the box meanwhile; a fix box/epb only rests.
class BoxClaim {
 public:
  BoxClaim(LAMMPS* lmp, AtomHistory& history, const Axes& axes, const std::string& user);
  BoxClaim(const BoxClaim&) = delete;
  BoxClaim& operator=(const BoxClaim&) = delete;
  ~BoxClaim() { history_.box_change = 0; }

 private:
  AtomHistory& history_;
};

}  // namespace powderpress

#include "state/bed_extent.h"

#include <algorithm>

#include "atom.h"
#include "domain.h"
#include "host/atom_access.h"
#include "host/mpi_communicator.h"

namespace powderpress {

BedExtent::BedExtent(LAMMPS* lmp, int group) : rounding_(1e-12 * norm(vec3(lmp->domain->prd))) {
  const LAMMPS_NS::Atom& atom = *lmp->atom;
  reach_.fill(-HUGE_VAL);
  for (int i = 0; i < atom.nlocal && atom.radius != nullptr; ++i) {
    if ((atom.mask[i] & group) == 0) continue;
    const Vec3 centre = vec3(atom.x[i]);
    reach_.back() = std::max(reach_.back(), atom.radius[i]);
    for (std::size_t s = 0; s < kSides.size(); ++s) {
      const Side side = kSides[s];
      const double place = side.axis == Side::kRadial ? Radial(centre).distance : centre[side.axis];
      reach_[s] = std::max(reach_[s], atom.radius[i] - side.facing * place);
    }
  }
  MpiCommunicator(lmp->world).max(reach_.data(), static_cast<int>(reach_.size()));
}

std::optional<double> BedExtent::touching(Side side) const {
  for (std::size_t s = 0; s < kSides.size(); ++s) {
    if (kSides[s].axis == side.axis && kSides[s].facing == side.facing && !std::isinf(reach_[s]))
      return -side.facing * reach_[s];
  }
  return std::nullopt;
}

bool BedExtent::equals(const BedExtent& other) const {
  return std::equal(reach_.begin(), reach_.end(), other.reach_.begin(),
                    [&](double a, double b) { return a == b || std::abs(a - b) < rounding_; });
}

}  // namespace powderpress

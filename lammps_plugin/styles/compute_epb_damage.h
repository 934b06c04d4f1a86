#pragma once

#include "styles/compute_epb.h"

namespace powderpress {

/// compute epb/damage; see docs/commands/compute_epb_damage.md.
class ComputeEpbDamage : public ComputeEpb {
 public:
  ComputeEpbDamage(LAMMPS* lmp, int narg, char** arg);

  void compute_peratom() override;

 private:
  std::vector<double> damage_;
};

}  // namespace powderpress

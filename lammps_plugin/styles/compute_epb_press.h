#pragma once

#include "styles/compute_epb.h"

namespace powderpress {

/// compute epb/press; see docs/commands/compute_epb_press.md.
class ComputeEpbPress : public ComputeEpb {
 public:
  ComputeEpbPress(LAMMPS* lmp, int narg, char** arg);

  void compute_vector() override;

 private:
  double friction_ = 0;
};

}  // namespace powderpress

#pragma once

#include "styles/compute_epb.h"

namespace powderpress {

/// compute epb/atom; see docs/commands/compute_epb_atom.md.
class ComputeEpbAtom : public ComputeEpb {
 public:
  ComputeEpbAtom(LAMMPS* lmp, int narg, char** arg);

  void compute_peratom() override;

 private:
  std::vector<std::array<double, 4>> rows_;
};

}  // namespace powderpress

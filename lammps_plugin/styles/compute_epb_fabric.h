#pragma once

#include "statistics/fabric.h"
#include "styles/compute_epb.h"

namespace powderpress {

/// compute epb/fabric; see docs/commands/compute_epb_fabric.md.
class ComputeEpbFabric : public ComputeEpb {
 public:
  ComputeEpbFabric(LAMMPS* lmp, int narg, char** arg);

  void compute_vector() override;
  void compute_array() override;

 private:
  Fabric measure() const;

  std::vector<std::array<double, 4>> rows_;
};

}  // namespace powderpress

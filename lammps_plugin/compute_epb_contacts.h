#pragma once

#include "compute_epb.h"
#include "measurements.h"

namespace powderpress {

/// compute epb/contacts; see docs/commands/compute_epb_contacts.md.
class ComputeEpbContacts : public ComputeEpb {
 public:
  ComputeEpbContacts(LAMMPS* lmp, int narg, char** arg);

  void compute_local() override;

 private:
  std::vector<ContactRow> rows_;
};

}  // namespace powderpress

#pragma once

#include "recording/measurements.h"
#include "styles/compute_epb.h"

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

#include "styles/compute_epb_contacts.h"

namespace powderpress {

ComputeEpbContacts::ComputeEpbContacts(LAMMPS* lmp, int narg, char** arg)
    : ComputeEpb(lmp, narg, arg) {
  expect_no_arguments(narg, arg);
  local_flag = 1;
  size_local_cols = std::tuple_size_v<ContactRow>;
}

void ComputeEpbContacts::compute_local() {
  invoked_local = update->ntimestep;
  rows_ = contact_rows(powder(), groupbit);
  size_local_rows = static_cast<int>(rows_.size());
  array_local = point_to(rows_);
}

}  // namespace powderpress

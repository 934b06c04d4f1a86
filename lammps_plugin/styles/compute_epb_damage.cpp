#include "styles/compute_epb_damage.h"

#include "atom.h"
#include "press/damage.h"

namespace powderpress {

ComputeEpbDamage::ComputeEpbDamage(LAMMPS* lmp, int narg, char** arg) : ComputeEpb(lmp, narg, arg) {
  expect_no_arguments(narg, arg);
  peratom_flag = 1;
  size_peratom_cols = 0;
}

void ComputeEpbDamage::compute_peratom() {
  invoked_peratom = update->ntimestep;
  damage_ = damage_of_particles(bed_in_order_of_atoms(), powder().contact_set());
  damage_.resize(atom->nmax);
  for (int i = 0; i < atom->nlocal; ++i) {
    if ((atom->mask[i] & groupbit) == 0) damage_[i] = 0;
  }
  vector_atom = damage_.data();
}

}  // namespace powderpress

#include "styles/compute_epb_atom.h"

#include "atom.h"
#include "bed/cells.h"
#include "host/atom_access.h"
#include "statistics/bed_statistics.h"

namespace powderpress {

ComputeEpbAtom::ComputeEpbAtom(LAMMPS* lmp, int narg, char** arg) : ComputeEpb(lmp, narg, arg) {
  expect_no_arguments(narg, arg);
  peratom_flag = 1;
  size_peratom_cols = 4;
}

void ComputeEpbAtom::compute_peratom() {
  invoked_peratom = update->ntimestep;
  const Bed& bed = bed_in_order_of_atoms();
  const ContactSet& contacts = powder().contact_set();
  const auto particles = ParticleStatistics::of(bed, contacts, ContactRange::pairs(contacts));
  rows_.assign(atom->nmax, {});
  for (int i = 0; i < bed.owned; ++i) {
    if ((atom->mask[i] & groupbit) == 0) continue;
    const CellReading cell = CellReading::of(bed, i);
    rows_[i] = {particles[i].coordination, particles[i].bonded_area, cell.porosity,
                cell.pressure * pressure_unit(lmp)};
  }
  array_atom = point_to(rows_);
}

}  // namespace powderpress

#include "styles/compute_epb_stats.h"

#include "statistics/bed_statistics.h"

namespace powderpress {

ComputeEpbStats::ComputeEpbStats(LAMMPS* lmp, int narg, char** arg) : ComputeEpb(lmp, narg, arg) {
  expect_no_arguments(narg, arg);
  offer_vector(7);
}

void ComputeEpbStats::compute_vector() {
  Powder& bed = powder();
  const BedStatistics totals =
      BedStatistics::of(bed.bed(), bed.contact_set(), groupbit, bed.communicator());
  set_vector({totals.coordination, totals.bonding_surface, totals.loaded_contacts,
              totals.intact_bonds, totals.solid_volume, totals.mean_force,
              totals.sliding_contacts});
}

}  // namespace powderpress

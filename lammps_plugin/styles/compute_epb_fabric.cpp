#include "styles/compute_epb_fabric.h"

namespace powderpress {

ComputeEpbFabric::ComputeEpbFabric(LAMMPS* lmp, int narg, char** arg) : ComputeEpb(lmp, narg, arg) {
  Arguments keywords = arguments(narg, arg);
  size_array_rows = Fabric::kDefaultBins;
  while (!keywords.done()) {
    if (!keywords.accept("bins")) keywords.reject_keyword("bins");
    size_array_rows = keywords.integer("bins", Range::from(1).up_to(1000));
  }
  offer_vector(13);
  array_flag = 1;
  size_array_cols = 4;
  extarray = 0;
  rows_.resize(size_array_rows);
  array = point_to(rows_);
}

Fabric ComputeEpbFabric::measure() const {
  Powder& bed = powder();
  return Fabric::of(bed.bed(), bed.contact_set(), groupbit, size_array_rows, bed.communicator());
}

void ComputeEpbFabric::compute_vector() {
  const Fabric fabric = measure();
  std::vector<double> values;
  for (const Fabric::Coefficients& set : {fabric.normals, fabric.force, fabric.normals_per_angle}) {
    values.insert(values.end(), set.begin(), set.end());
  }
  values.push_back(fabric.mean_force);
  set_vector(values);
}

void ComputeEpbFabric::compute_array() {
  invoked_array = update->ntimestep;
  auto row = rows_.begin();
  for (const Fabric::Bin& bin : measure().bins)
    *row++ = {bin.theta, bin.normals, bin.force, bin.normals_per_angle};
}

}  // namespace powderpress

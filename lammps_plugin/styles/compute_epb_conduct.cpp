#include "styles/compute_epb_conduct.h"

#include "atom.h"

namespace powderpress {
namespace {

std::vector<double> read_conductivities(Arguments& arguments, int types) {
  if (!arguments.accept("sigma")) arguments.reject_keyword("sigma");
  std::vector<double> conductivities(types, NAN);
  do {
    const TypeRange named = arguments.types();
    const double value = arguments.number("sigma", kNonNegative);
    for (int type = named.first; type <= named.last; ++type) conductivities[type] = value;
  } while (!arguments.done());
  for (int type = 0; type < types; ++type) {
    if (std::isnan(conductivities[type]))
      arguments.reject(text("type ", type + 1, " has no sigma; give 0 for an insulator"));
  }
  if (*std::max_element(conductivities.begin(), conductivities.end()) == 0)
    arguments.reject("sigma is 0 for every type, so nothing conducts");
  return conductivities;
}

}  // namespace

ComputeEpbConduct::ComputeEpbConduct(LAMMPS* lmp, int narg, char** arg)
    : ComputeEpb(lmp, narg, arg) {
  Arguments words = arguments(narg, arg);
  request_ = {words.axis(), read_conductivities(words, atom->ntypes), groupbit};
  offer_vector(2 + atom->ntypes);
}

void ComputeEpbConduct::compute_vector() {
  Powder& bed = powder();
  const Conduction found = checked(lmp, name(), [&] {
    return Conduction::of(bed.bed(), bed.contact_set(), bed.chamber(name()), request_,
                          bed.communicator());
  });
  std::vector<double> values{found.conductivity, found.tortuosity};
  values.insert(values.end(), found.percolating.begin(), found.percolating.end());
  set_vector(values);
}

}  // namespace powderpress

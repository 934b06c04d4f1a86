#include "host/deck_state.h"

#include <functional>
#include <string_view>

#include "atom.h"
#include "compute.h"
#include "domain.h"
#include "fix.h"
#include "modify.h"
#include "pair.h"
#include "update.h"

namespace powderpress {
namespace {

class Digest {
 public:
  template <class Value>
  void add_each(const Value* values, std::size_t count) {
    // NOLINTNEXTLINE(bugprone-sizeof-expression): addresses are among the things digested
    const std::string_view bytes(reinterpret_cast<const char*>(values), count * sizeof(Value));
    value_ = 31 * value_ + std::hash<std::string_view>()(bytes);
  }

  template <class... Values>
  void add(const Values&... values) {
    (add_each(&values, 1), ...);
  }

  std::size_t value() const { return value_; }

 private:
  std::size_t value_ = 0;
};

}  // namespace

std::size_t digest_of_deck(LAMMPS* lmp) {
  const LAMMPS_NS::Atom& atom = *lmp->atom;
  LAMMPS_NS::Domain& domain = *lmp->domain;
  Digest digest;
  // A style that is given again may well get its old address, but it counts as a new instance.
  digest.add(LAMMPS_NS::Fix::instance_total, LAMMPS_NS::Compute::instance_total,
             LAMMPS_NS::Pair::instance_total, lmp->modify->nfix, lmp->modify->ncompute, lmp->comm);
  for (const LAMMPS_NS::Region* region : domain.get_region_list()) digest.add(region);
  digest.add(domain.h, domain.sublo, domain.subhi, domain.periodicity, lmp->update->ntimestep,
             atom.nghost);
  if (atom.nlocal == 0 || atom.radius == nullptr) return digest.value();
  digest.add_each(atom.x[0], 3 * atom.nlocal);
  digest.add_each(atom.radius, atom.nlocal);
  digest.add_each(atom.image, atom.nlocal);
  digest.add_each(atom.tag, atom.nlocal);
  digest.add_each(atom.type, atom.nlocal);
  digest.add_each(atom.mask, atom.nlocal);
  return digest.value();
}

}  // namespace powderpress

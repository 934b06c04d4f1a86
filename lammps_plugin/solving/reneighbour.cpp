#include "solving/reneighbour.h"

#include <algorithm>

#include "atom.h"
#include "comm.h"
#include "domain.h"
#include "host/atom_access.h"
#include "host/mpi_communicator.h"
#include "modify.h"
#include "neighbor.h"

namespace powderpress {
namespace {

/// A block in the coordinates in which LAMMPS exchanges atoms.
struct Block {
  Vec3 low;
  Vec3 high;

  static Block of_box(const LAMMPS_NS::Domain& domain) {
    if (domain.triclinic != 0) return {vec3(domain.boxlo_lamda), vec3(domain.boxhi_lamda)};
    return {vec3(domain.boxlo), vec3(domain.boxhi)};
  }

  static Block of_rank(const LAMMPS_NS::Domain& domain) {
    if (domain.triclinic != 0) return {vec3(domain.sublo_lamda), vec3(domain.subhi_lamda)};
    return {vec3(domain.sublo), vec3(domain.subhi)};
  }

  /// Collective.
  double atoms_outside(LAMMPS* lmp) const {
    const auto is_outside = [&](const double* x) {
      return !(x[0] >= low.x && x[0] < high.x && x[1] >= low.y && x[1] < high.y && x[2] >= low.z &&
               x[2] < high.z);
    };
    const LAMMPS_NS::Atom& atom = *lmp->atom;
    return MpiCommunicator(lmp->world)
        .sum_of(static_cast<double>(std::count_if(atom.x, atom.x + atom.nlocal, is_outside)));
  }
};

/// LAMMPS drops an atom that does not belong to the neighbouring rank to which it sends it. So each
/// one is sent from just across the boundary, and put where it belongs when it has arrived.
void pass_to_neighbours(LAMMPS* lmp, AtomHistory& history) {
  const LAMMPS_NS::Atom& atom = *lmp->atom;
  const Block own = Block::of_rank(*lmp->domain);
  const Block box = Block::of_box(*lmp->domain);
  const Vec3 margin = 1e-10 * (box.high - box.low);
  history.destination.emplace(atom.nmax);
  for (int i = 0; i < atom.nlocal; ++i) {
    (*history.destination)[i] = vec3(atom.x[i]);
    for (int k = 0; k < 3; ++k)
      atom.x[i][k] = std::clamp(atom.x[i][k], own.low[k] - margin[k], own.high[k] + margin[k]);
  }
  lmp->comm->exchange();
  for (int i = 0; i < atom.nlocal; ++i) store((*history.destination)[i], atom.x[i]);
  history.destination.reset();
}

std::optional<std::string> pass_to_owners(LAMMPS* lmp, AtomHistory& history) {
  const LAMMPS_NS::Domain& domain = *lmp->domain;
  if (const double lost = Block::of_box(domain).atoms_outside(lmp); lost > 0) {
    return text(lost, " atoms left the box in load step ", lmp->update->ntimestep,
                "; enlarge the box, or hold the powder with walls");
  }
  MpiCommunicator ranks(lmp->world);
  const double atoms = ranks.sum_of(lmp->atom->nlocal);
  for (int round = 0; round < 3 * ranks.size(); ++round) {
    pass_to_neighbours(lmp, history);
    if (ranks.sum_of(lmp->atom->nlocal) != atoms) break;
    if (Block::of_rank(domain).atoms_outside(lmp) == 0) return std::nullopt;
  }
  return text("atoms could not be passed to their ranks in load step ", lmp->update->ntimestep,
              "; a rank's part of the box may have no width, so use fewer ranks or balance less");
}

/// Domain::pbc() wraps by one period only, and a step that is taken back may have gone further.
void wrap_distant_atoms(LAMMPS* lmp) {
  LAMMPS_NS::Domain& domain = *lmp->domain;
  const LAMMPS_NS::Atom& atom = *lmp->atom;
  for (int i = 0; i < atom.nlocal; ++i) {
    for (int axis = 0; axis < 3; ++axis) {
      const double periods =
          std::abs(atom.x[i][axis] - domain.boxlo[axis] - domain.prd_half[axis]) / domain.prd[axis];
      if (domain.periodicity[axis] != 0 && periods > 1.25 && periods < IMGMAX)
        domain.remap(atom.x[i], atom.image[i]);
    }
  }
}

}  // namespace

std::optional<std::string> reneighbour(LAMMPS* lmp, AtomHistory& history) {
  LAMMPS_NS::Atom& atom = *lmp->atom;
  LAMMPS_NS::Domain& domain = *lmp->domain;
  LAMMPS_NS::Modify& modify = *lmp->modify;
  LAMMPS_NS::Neighbor& neighbor = *lmp->neighbor;
  const bool tilted = domain.triclinic != 0;
  if (modify.n_pre_exchange > 0) modify.pre_exchange();
  wrap_distant_atoms(lmp);
  if (tilted) domain.x2lamda(atom.nlocal);
  domain.pbc();
  if (domain.box_change != 0) {
    domain.reset_box();
    lmp->comm->setup();
    if (neighbor.style != 0) neighbor.setup_bins();
  }
  if (std::optional<std::string> complaint = pass_to_owners(lmp, history)) {
    if (tilted) domain.lamda2x(atom.nlocal);
    return complaint;
  }
  lmp->comm->borders();
  if (tilted) domain.lamda2x(atom.nlocal + atom.nghost);
  if (modify.n_pre_neighbor > 0) modify.pre_neighbor();
  neighbor.build(1);
  modify.post_neighbor();
  return std::nullopt;
}

}  // namespace powderpress

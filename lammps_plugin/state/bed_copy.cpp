#include "state/bed_copy.h"

#include <utility>

#include "atom.h"
#include "bed/cells.h"
#include "domain.h"
#include "host/atom_access.h"
#include "neigh_list.h"
#include "pair.h"

namespace powderpress {
namespace {

std::array<Vec3, 3> edges_of(const LAMMPS_NS::Domain& domain) {
  const double* h = domain.h;
  return {Vec3{h[0], 0, 0}, Vec3{h[5], h[1], 0}, Vec3{h[4], h[3], h[2]}};
}

}  // namespace

BedCopy::BedCopy(LAMMPS* lmp) : lmp_(lmp) {
  bed_.materials = &materials_;
  bed_.law = &law_;
}

void BedCopy::adopt(const PairModel& model) {
  materials_ = model.materials;
  law_ = model.law;
}

void BedCopy::collect(AtomHistory& history, std::vector<Wall> walls) {
  bed_.configuration.walls = std::move(walls);
  read_atoms(history);
  unwrap();
  const LAMMPS_NS::NeighList& list = *lmp_->force->pair_match("gran/epb", 1)->list;
  bed_.neighbours = {list.inum, list.ilist, list.numneigh, list.firstneigh, NEIGHMASK};
  contacts_.collect(bed_);
  collected_at_ = bed_.configuration.position;
}

void BedCopy::update_cells(AtomHistory& history) {
  press_cells(bed_, contacts_, bed_.configuration);
  if (materials_.has_pores()) history.share_cells(bed_.configuration.cells);
}

void BedCopy::read_atoms(AtomHistory& history) {
  const LAMMPS_NS::Atom& atom = *lmp_->atom;
  const int all = atom.nlocal + atom.nghost;
  Configuration& where = bed_.configuration;
  where.position.resize(all);
  bed_.type.resize(all);
  for (int i = 0; i < all; ++i) {
    where.position[i] = vec3(atom.x[i]);
    bed_.type[i] = atom.type[i] - 1;
  }
  where.radius.assign(atom.radius, atom.radius + all);
  where.rotation.assign(history.rotation.begin(),
                        history.rotation.begin() + (bed_.has_friction() ? all : 0));
  bed_.groups.assign(atom.mask, atom.mask + all);
  bed_.id.assign(atom.tag, atom.tag + all);
  bed_.key.assign(history.key.begin(), history.key.begin() + all);
  bed_.owned = atom.nlocal;
  bed_.memory = history.contacts.data();
}

void BedCopy::keep_box() { kept_edges_ = edges_of(*lmp_->domain); }

void BedCopy::unwrap() {
  bed_.unwrapping.resize(bed_.has_friction() ? bed_.owned : 0);
  // A flip of a tilted box moves an edge by a whole other one, and changes the image flags to suit.
  const std::array<Vec3, 3> now = edges_of(*lmp_->domain);
  std::array<Vec3, 3> edges = kept_edges_;
  edges[2] += std::round((now[2].y - edges[2].y) / now[1].y) * edges[1];
  for (const int k : {1, 2}) edges[k] += std::round((now[k].x - edges[k].x) / now[0].x) * edges[0];

  for (std::size_t i = 0; i < bed_.unwrapping.size(); ++i) {
    const std::array<int, 3> image = image_flags(lmp_->atom->image[i]);
    bed_.unwrapping[i] = image[0] * edges[0] + image[1] * edges[1] + image[2] * edges[2];
  }
}

bool BedCopy::follow_atoms() {
  if (!collected_at_) return false;
  Configuration& where = bed_.configuration;
  bool strayed = false;
  for (std::size_t i = 0; i < where.position.size(); ++i) {
    where.position[i] = vec3(lmp_->atom->x[i]);
    const double leash = kLeash * where.radius[i];
    strayed |= squared_norm(where.position[i] - (*collected_at_)[i]) > leash * leash;
  }
  return !strayed;
}

}  // namespace powderpress

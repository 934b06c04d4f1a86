#include "state/bed_copy.h"

#include <algorithm>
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

int most_pairs_of_a_particle(const Bed& bed, const ContactSet& contacts) {
  std::vector<int> pairs(bed.type.size() + 1);
  for (int c = 0; c < contacts.near_pairs(); ++c) {
    ++pairs[contacts.first[c]];
    ++pairs[contacts.second[c]];
  }
  return *std::max_element(pairs.begin(), pairs.end());
}

}  // namespace

BedCopy::BedCopy(LAMMPS* lmp) : lmp_(lmp) {
  bed_.materials = &materials_;
  bed_.law = &law_;
}

void BedCopy::adopt(const PairModel& model) {
  materials_ = model.materials;
  law_ = model.law;
  bed_.set_least_length_scale(model.least_length_scale);
  uses_lists_ = model.uses_lists;
}

void BedCopy::collect(AtomHistory& history, std::vector<Wall> walls) {
  outdate();
  mend(history, std::move(walls));
}

void BedCopy::mend(AtomHistory& history, std::vector<Wall> walls) {
  history.contacts();  // the last chance to write what the old contacts hold
  bed_.configuration.walls = std::move(walls);
  read_atoms(history);
  unwrap();
  bed_.neighbours = {};
  if (uses_lists_) {
    const LAMMPS_NS::NeighList& list = *lmp_->force->pair_match("gran/epb", 1)->list;
    bed_.neighbours = {list.inum, list.ilist, list.numneigh, list.firstneigh, NEIGHMASK};
  }
  std::exchange(is_outdated_, false) ? contacts_.collect(bed_) : contacts_.mend(bed_);
  most_pairs_.reset();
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
  bed_.groups.assign(atom.mask, atom.mask + all);
  bed_.id.assign(atom.tag, atom.tag + all);
  bed_.key.assign(history.key.begin(), history.key.begin() + all);
  bed_.owned = atom.nlocal;
  read_history(history);
}

void BedCopy::read_history(AtomHistory& history) {
  const auto turning = static_cast<long>(bed_.has_friction() ? bed_.type.size() : 0);
  bed_.configuration.rotation.assign(history.rotation.begin(), history.rotation.begin() + turning);
  bed_.memory = history.contacts_so_far();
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

bool BedCopy::has_same_atoms(const AtomHistory& history) const {
  const LAMMPS_NS::Atom& atom = *lmp_->atom;
  const auto is_its_key = [](const ContactSet::Home& home, Key key) { return home.key == key; };
  return atom.nlocal == bed_.owned &&
         std::equal(contacts_.homes.begin(), contacts_.homes.end(), history.key.begin(),
                    history.key.begin() + atom.nlocal + atom.nghost, is_its_key);
}

bool BedCopy::follow_atoms(AtomHistory& history, double share_of_skin) {
  const LAMMPS_NS::Atom& atom = *lmp_->atom;
  const int all = atom.nlocal + atom.nghost;
  if (is_outdated_ || !has_same_atoms(history)) return false;
  Configuration& where = bed_.configuration;
  bool is_stale = false;
  for (int i = 0; i < all; ++i) {
    where.position[i] = vec3(atom.x[i]);
    const double allowed = share_of_skin * kHalfSkin * bed_.length_scale(i);
    is_stale |= squared_norm(where.position[i] - contacts_.homes[i].centre) > allowed * allowed;
    is_stale |= atom.radius[i] != where.radius[i] || atom.type[i] - 1 != bed_.type[i];
  }
  bed_.groups.assign(atom.mask, atom.mask + all);
  read_history(history);
  return !is_stale;
}

bool BedCopy::follow_walls(std::vector<Wall> walls) {
  bed_.configuration.walls = std::move(walls);
  if (!(ContactTerms::Acting(bed_) == contacts_.acting)) return false;
  contacts_.collect_walls(bed_);
  return true;
}

void BedCopy::restart_slip(AtomHistory& history) {
  settle_slip_in_place(bed_, contacts_);
  std::fill_n(history.rotation.begin(), bed_.type.size(), Rotation{});
  bed_.configuration.reset_turns();
}

void BedCopy::commit(AtomHistory& history, const TileVisit& visit) {
  keep_box();
  unwrap();
  commit_in_place(bed_, contacts_, visit);
  if (!most_pairs_) most_pairs_ = most_pairs_of_a_particle(bed_, contacts_);
  const auto store = [this](ContactMemory* memories) {
    bed_.memory = memories;
    store_pairs(bed_, contacts_);
  };
  history.defer(store, *most_pairs_);
  bed_.configuration.reset_turns();
}

}  // namespace powderpress

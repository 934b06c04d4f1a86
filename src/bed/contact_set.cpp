#include "bed/contact_set.h"

#include <algorithm>
#include <deque>
#include <utility>

#include "bed/pair_search.h"
#include "bed/recall.h"

namespace powderpress {
namespace {

/// How far the surfaces of two particles may act on each other, in sums of their radii.
struct PairRange {
  double flat = 0;
  double face = 0;
};

double reach_per_radius(const Interface& interface) {
  return interface.modulus > 0 ? largest_reach(interface, 1) : 0;
}

/// By pair of types.
std::vector<PairRange> pair_ranges(const MaterialTable& materials) {
  std::vector<PairRange> ranges;
  for (int i = 0; i < materials.types(); ++i) {
    for (int j = 0; j < materials.types(); ++j) {
      // A quarter of the sum of two radii is no less than their effective radius.
      const Interface& interface = materials.between(i, j);
      ranges.push_back({1 + reach_per_radius(interface) / 4, interface.cell_range});
    }
  }
  return ranges;
}

/// Sorts candidates into near pairs, remote ones and those that are left out.
class PairLister {
 public:
  PairLister(const Bed& bed, ContactSet& set)
      : bed_(bed), where_(bed.configuration), set_(set), ranges_(pair_ranges(*bed.materials)) {}

  void list() {
    set_.first.clear();
    set_.second.clear();
    const NeighbourLists& lists = bed_.neighbours;
    if (lists.particles == nullptr) {
      find_meetings(balls(), bed_.owned,
                    [&](int i, const int* others, int count) { sort(i, others, count, ~0); });
    }
    for (int n = 0; n < lists.listed; ++n) {
      const int i = lists.particles[n];
      sort(i, lists.neighbours[i], lists.counts[i], lists.index_mask);
    }
    set_.remote_pairs = static_cast<int>(remote_pairs_.size());
    for (const auto& [i, j] : remote_pairs_) add(i, j);
  }

 private:
  /// Those of two particles meet if the pair may be wanted.
  std::vector<Ball> balls() const {
    double range = 0;
    for (const PairRange& each : ranges_) range = std::max({range, each.flat, each.face});
    std::vector<Ball> balls(where_.position.size());
    for (int i = 0; i < static_cast<int>(balls.size()); ++i)
      balls[i] = {where_.position[i], range * where_.radius[i] + kHalfSkin * bed_.length_scale(i)};
    return balls;
  }

  void sort(int i, const int* others, int count, int index_mask) {
    const PairRange* from_own = &ranges_[bed_.type[i] * bed_.materials->types()];
    near_.resize(std::max<std::size_t>(near_.size(), count));
    remote_.resize(near_.size());
    int nears = 0;
    int remotes = 0;
    for (int k = 0; k < count; ++k) {
      const int j = others[k] & index_mask;
      const double distance2 = squared_norm(where_.position[i] - where_.position[j]);
      const auto is_within = [&](double range) {
        const double distance = range * (where_.radius[i] + where_.radius[j]) +
                                kHalfSkin * (bed_.length_scale(i) + bed_.length_scale(j));
        return static_cast<int>(distance2 <= distance * distance);
      };
      const int is_near = is_within(from_own[bed_.type[j]].flat);
      near_[nears] = remote_[remotes] = j;  // kept only if wanted, which is too random to branch on
      nears += is_near;
      remotes += is_within(from_own[bed_.type[j]].face) & ~is_near;
    }
    for (int k = 0; k < nears; ++k) add(i, near_[k]);
    for (int k = 0; k < remotes; ++k) remote_pairs_.emplace_back(i, remote_[k]);
  }

  void add(int i, int j) {
    set_.first.push_back(std::min(i, j));  // ghosts come last
    set_.second.push_back(std::max(i, j));
  }

  const Bed& bed_;
  const Configuration& where_;
  ContactSet& set_;
  std::vector<PairRange> ranges_;
  std::vector<int> near_, remote_;
  std::deque<std::pair<int, int>> remote_pairs_;
};

void list_wall(const Bed& bed, int w, ContactSet& set) {
  const Configuration& where = bed.configuration;
  const Wall& wall = where.walls[w];
  std::vector<double> ranges;  // by type, in radii
  for (const Interface& interface : wall.interfaces)
    ranges.push_back(std::max(1 + reach_per_radius(interface), interface.cell_range));
  std::vector<int> faces;
  for (int i = 0; i < bed.owned; ++i) {
    if ((bed.groups[i] & wall.group) == 0) continue;
    const double reach = ranges[bed.type[i]] * where.radius[i];
    // A wall under force control has a half of the skin too.
    const double range = reach + 2 * kHalfSkin * bed.length_scale(i);
    faces.clear();
    if (wall.interfaces[bed.type[i]].cell_range > 0) {
      wall.shape->faces_near_cell(where.position[i], wall.position, range, faces);
    } else {
      wall.shape->faces_near(where.position[i], wall.position, range, faces);
    }
    for (const int face : faces) {
      set.first.push_back(i);
      set.faces.push_back({w, face});
      set.reaches.push_back(reach);
    }
  }
}

void find_solid_radii(const Bed& bed, ContactSet& set) {
  set.solid_radius.clear();
  if (!bed.materials->has_pores()) return;
  std::vector<double> ratio(bed.materials->types());
  for (int type = 0; type < bed.materials->types(); ++type)
    ratio[type] = bed.materials->material(type).value_or(Material{}).solid_ratio();
  set.solid_radius = bed.configuration.radius;
  for (std::size_t i = 0; i < set.solid_radius.size(); ++i)
    set.solid_radius[i] *= ratio[bed.type[i]];
}

/// Gives the columns room for the listed contacts, and keeps what they hold.
void size_columns(const Bed& bed, ContactSet& set) {
  const int rows = set.size() - set.remote_pairs;
  set.touching.extend(set.size());
  for (Buffer<double>* column : {&set.max_overlap, &set.release, &set.peak_force, &set.bond_force,
                                 &set.force_scale, &set.spreading, &set.hardening, &set.radius}) {
    column->extend(rows);
  }
  set.bonded.resize(rows);
  set.acting = ContactTerms::Acting(bed);
  ContactTerms::for_each(
      [&](auto term) { term.records(set).resize(set.acting.has<decltype(term)>() ? rows : 0); });
}

}  // namespace

double neighbour_cutoff(const Interface& interface, double first_radius, double second_radius,
                        double least_length_scale) {
  const double touching = first_radius + second_radius;
  const double flat =
      touching + largest_reach(interface, effective_radius(first_radius, second_radius));
  return std::max(flat, interface.cell_range * touching) +
         kHalfSkin * (std::max(first_radius, least_length_scale) +
                      std::max(second_radius, least_length_scale));
}

void ContactSet::collect(const Bed& bed) {
  PairLister(bed, *this).list();
  collect_walls(bed);
  recall_pairs(bed, *this);
  refreeze_pairs(bed);
  find_solid_radii(bed, *this);
}

void ContactSet::collect_walls(const Bed& bed) {
  first.resize(pairs());
  faces.clear();
  reaches.clear();
  for (int w = 0; w < static_cast<int>(bed.configuration.walls.size()); ++w)
    list_wall(bed, w, *this);
  size_columns(bed, *this);
  recall_walls(bed, *this);
  freeze_contacts(bed, pairs(), size(), *this);
}

void ContactSet::refreeze_pairs(const Bed& bed) { freeze_contacts(bed, 0, near_pairs(), *this); }

}  // namespace powderpress

#include "press/tablet.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <unordered_map>

#include "support/disjoint_sets.h"

namespace powderpress {
namespace {

constexpr Key kNoBody = 0;

/// Names the body of each marked particle by the least key in it, which spreads from rank to rank.
std::vector<Key> name_bodies(const std::vector<bool>& is_marked, double weakest_bond,
                             const Bed& bed, const ContactSet& contacts,
                             const std::vector<GhostOrigin>& origins, Communicator& communicator) {
  std::vector<int> ghosts(bed.key.size() - bed.owned);
  std::iota(ghosts.begin(), ghosts.end(), bed.owned);
  Halo halo;
  halo.connect(communicator, ghosts, origins, bed.owned);
  std::vector<Key> names = bed.key;
  for (int i = 0; i < bed.owned; ++i) names[i] = is_marked[i] ? names[i] : kNoBody;
  halo.update(names.data());

  DisjointSets clusters(bed.key.size());
  for (int c = 0; c < contacts.near_pairs(); ++c) {
    const int i = contacts.first[c];
    const int j = contacts.second[c];
    const bool holds = contacts.frozen(c).bond_strength() > weakest_bond * bonded_area(contacts, c);
    if (holds && names[i] != kNoBody && names[j] != kNoBody) clusters.join(i, j);
  }
  for (bool has_changed = true; has_changed;) {
    const std::vector<Key> before = names;
    halo.update(names.data());
    const auto of_root = [&](int i) -> Key& { return names[clusters.find(i)]; };
    for (int i = 0; i < static_cast<int>(names.size()); ++i)
      of_root(i) = std::min(of_root(i), names[i]);
    for (int i = 0; i < bed.owned; ++i) names[i] = of_root(i);
    const bool is_same = std::equal(names.begin(), names.begin() + bed.owned, before.begin());
    has_changed = communicator.max_of(is_same ? 0 : 1) > 0;
  }
  return names;
}

/// Each rank puts forward the body of which it has most.
Key largest_body(const Bed& bed, const std::vector<Key>& names, Communicator& communicator) {
  std::unordered_map<Key, double> volumes;
  Key own = kNoBody;
  for (int i = 0; i < bed.owned; ++i) {
    if (names[i] == kNoBody) continue;
    const double volume = volumes[names[i]] += sphere_volume(bed.configuration.radius[i]);
    if (volume > volumes[own]) own = names[i];
  }
  std::vector<double> candidates(communicator.size());
  candidates[communicator.rank()] = static_cast<double>(own);
  communicator.sum_each(candidates);
  std::vector<double> totals(candidates.size());
  std::transform(candidates.begin(), candidates.end(), totals.begin(),
                 [&](double name) { return volumes[static_cast<Key>(name)]; });
  communicator.sum_each(totals);
  return static_cast<Key>(
      candidates[std::max_element(totals.begin(), totals.end()) - totals.begin()]);
}

}  // namespace

std::vector<bool> find_tablet(const Bed& bed, const ContactSet& contacts,
                              const std::vector<GhostOrigin>& origins, Communicator& communicator) {
  std::vector<bool> all(bed.owned, true);
  return take_largest_body(all, 0, bed, contacts, origins, communicator);
}

std::vector<bool> take_largest_body(std::vector<bool>& is_marked, double weakest_bond,
                                    const Bed& bed, const ContactSet& contacts,
                                    const std::vector<GhostOrigin>& origins,
                                    Communicator& communicator) {
  const std::vector<Key> names =
      name_bodies(is_marked, weakest_bond, bed, contacts, origins, communicator);
  const Key largest = largest_body(bed, names, communicator);
  std::vector<bool> belongs(bed.owned);
  for (int i = 0; i < bed.owned; ++i) {
    belongs[i] = is_marked[i] && names[i] == largest;
    if (belongs[i]) is_marked[i] = false;
  }
  return belongs;
}

std::array<bool, 3> axes_bonded_across(const Bounds& box, const Bed& bed,
                                       const ContactSet& contacts, Communicator& communicator) {
  std::array<double, 3> bonds{};
  for (int c = 0; c < contacts.near_pairs(); ++c) {
    if (contacts.second[c] < bed.owned || contacts.bond_force[c] == 0) continue;
    const Vec3& ghost = bed.configuration.position[contacts.second[c]];
    for (int axis = 0; axis < 3; ++axis)
      bonds[axis] += ghost[axis] < box.low[axis] || ghost[axis] > box.high[axis] ? 1 : 0;
  }
  communicator.sum_each(bonds);
  return {bonds[0] > 0, bonds[1] > 0, bonds[2] > 0};
}

TabletShape TabletShape::of(const Bed& bed, int group, Communicator& communicator) {
  std::vector<bool> belongs(bed.owned);
  for (int i = 0; i < bed.owned; ++i) belongs[i] = (bed.groups[i] & group) != 0;
  return of(bed, belongs, communicator);
}

TabletShape TabletShape::of(const Bed& bed, const std::vector<bool>& belongs,
                            Communicator& communicator) {
  enum { kCount, kVolume, kFirst, kSecond = kFirst + 3, kMixed = kSecond + 3, kSums };
  std::array<double, kSums> sums{};
  for (int i = 0; i < bed.owned; ++i) {
    if (!belongs[i]) continue;
    const Vec3& x = bed.configuration.position[i];
    const double radius = bed.configuration.radius[i];
    const double volume = sphere_volume(radius);
    sums[kCount] += 1;
    sums[kVolume] += volume;
    sums[kMixed] += volume * x.x * x.z;
    for (int axis = 0; axis < 3; ++axis) {
      sums[kFirst + axis] += volume * x[axis];
      sums[kSecond + axis] += volume * (x[axis] * x[axis] + radius * radius / 5);
    }
  }
  communicator.sum_each(sums);
  if (sums[kCount] == 0) return {};
  const auto mean = [&](int first) {
    return (1 / sums[kVolume]) * Vec3{sums[first], sums[first + 1], sums[first + 2]};
  };
  const Vec3 c = mean(kFirst);
  return {sums[kCount], sums[kVolume], c, mean(kSecond) - Vec3{c.x * c.x, c.y * c.y, c.z * c.z},
          sums[kMixed] / sums[kVolume] - c.x * c.z};
}

double TabletShape::tilt() const {
  constexpr double kLeastCorrelation = 0.2;
  if (std::abs(covariance_xz) < kLeastCorrelation * std::sqrt(variance.x * variance.z)) return 0;
  return std::atan2(2 * std::abs(covariance_xz), std::abs(variance.x - variance.z)) / 2;
}

BondCount BondCount::of(const Bed& bed, const ContactSet& contacts, int group, double y,
                        Communicator& communicator) {
  const std::vector<Vec3>& position = bed.configuration.position;
  std::array<double, 3> sums{};
  for (int c = 0; c < contacts.near_pairs(); ++c) {
    const int i = contacts.first[c];
    const int j = contacts.second[c];
    if (contacts.bond_force[c] == 0 || (bed.groups[i] & bed.groups[j] & group) == 0) continue;
    const double share = j < bed.owned ? 1 : 0.5;
    sums[0] += share;
    sums[1] += (position[i].y < y) != (position[j].y < y) ? share : 0;
    sums[2] += share * contacts.frozen(c).bond_strength();
  }
  communicator.sum_each(sums);
  return {sums[0], sums[1], sums[2]};
}

}  // namespace powderpress

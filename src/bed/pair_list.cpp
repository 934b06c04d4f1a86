#include "bed/pair_list.h"

#include <algorithm>

#include "bed/pair_search.h"

namespace powderpress {
namespace {

/// How far the surfaces of two particles may act on each other, in sums of their radii.
struct PairRange {
  double flat = 0;
  double face = 0;
};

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
  PairLister(const Bed& bed, ContactSet& set, RemotePairs& remote)
      : bed_(bed),
        homes_(set.homes),
        set_(set),
        ranges_(pair_ranges(*bed.materials)),
        remote_pairs_(remote) {}

  void list(const std::vector<char>* strays) {
    const auto take = [&](int i, const int* others, int count) { sort(i, others, count, ~0); };
    if (strays != nullptr) return find_meetings_of(balls(), bed_.owned, *strays, take);
    const NeighbourLists& lists = bed_.neighbours;
    if (lists.particles == nullptr) return find_meetings(balls(), bed_.owned, take);
    for (int n = 0; n < lists.listed; ++n) {
      const int i = lists.particles[n];
      sort(i, lists.neighbours[i], lists.counts[i], lists.index_mask);
    }
  }

 private:
  /// Those of two particles meet if the pair may be wanted.
  std::vector<Ball> balls() const {
    double range = 0;
    for (const PairRange& each : ranges_) range = std::max({range, each.flat, each.face});
    std::vector<Ball> balls(homes_.size());
    for (int i = 0; i < static_cast<int>(balls.size()); ++i)
      balls[i] = {homes_[i].centre, range * homes_[i].radius + kHalfSkin * bed_.length_scale(i)};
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
      const double distance2 = squared_norm(homes_[i].centre - homes_[j].centre);
      const auto is_within = [&](double range) {
        const double distance = range * (homes_[i].radius + homes_[j].radius) +
                                kHalfSkin * (bed_.length_scale(i) + bed_.length_scale(j));
        return static_cast<int>(distance2 <= distance * distance);
      };
      const int is_near = is_within(from_own[bed_.type[j]].flat);
      near_[nears] = remote_[remotes] = j;  // kept only if wanted, which is too random to branch on
      nears += is_near;
      remotes += is_within(from_own[bed_.type[j]].face) & ~is_near;
    }
    for (int k = 0; k < nears; ++k) add(i, near_[k]);
    for (int k = 0; k < remotes; ++k) remote_pairs_.emplace_back(std::minmax(i, remote_[k]));
  }

  void add(int i, int j) {
    set_.first.push_back(std::min(i, j));  // ghosts come last
    set_.second.push_back(std::max(i, j));
  }

  const Bed& bed_;
  const std::vector<ContactSet::Home>& homes_;
  ContactSet& set_;
  std::vector<PairRange> ranges_;
  RemotePairs& remote_pairs_;
  std::vector<int> near_, remote_;
};

}  // namespace

double reach_per_radius(const Interface& interface) {
  return interface.modulus > 0 ? largest_reach(interface, 1) : 0;
}

void list_pairs(const Bed& bed, const std::vector<char>* strays, ContactSet& set,
                RemotePairs& remote) {
  PairLister(bed, set, remote).list(strays);
}

}  // namespace powderpress

// Once a single cover is cut wherever its facets cross, each piece has one space before it and one
// behind. Rays tell which of those the powder can be in.

#include "walls/mesh/reach.h"

#include <algorithm>

#include "support/disjoint_sets.h"
#include "walls/mesh/crossings.h"
#include "walls/mesh/sight.h"

namespace powderpress {
namespace {

/// Of a facet, a bit each. It runs anticlockwise as seen from its front.
using Sides = unsigned;
constexpr Sides kNeither = 0;
constexpr Sides kFront = 1;
constexpr Sides kBack = 2;
constexpr Sides kBoth = 3;

bool is_one(Sides sides) { return sides == kFront || sides == kBack; }

/// A single cover, cut where its facets cross.
class Arrangement {
 public:
  explicit Arrangement(const Mesh& whole) : whole_(whole), cut_(cut()), parts_(whole.facets()) {
    find_patches();
  }

  Reach reached_by(const Whereabouts& powder) {
    const Sight sight(cut_);
    std::vector<Sides> reached = find_reached(sight, powder);
    const std::vector<bool> has_body =
        parts_where([&](int facet) { return is_one(reached[facet]); });
    for (int side = 0; side < 2 * cut_.facets(); ++side) {
      const bool is_flap = reached[side / 2] == kBoth && has_body[parts_.find(parent_of(side / 2))];
      if (is_flap && sight.faces_cover(side, true)) reached[side / 2] -= 1U << side % 2;
    }
    return {pieces_of(reached, has_body), leak_};
  }

 private:
  /// A facet stays whole if all of its pieces are alike.
  Pieces pieces_of(const std::vector<Sides>& reached, const std::vector<bool>& has_body) {
    constexpr Sides kUnseen = 4;
    std::vector<Sides> of_whole(whole_.facets(), kUnseen);
    for (int facet = 0; facet < cut_.facets(); ++facet) {
      Sides& common = of_whole[parent_of(facet)];
      common = common == kUnseen || common == reached[facet] ? reached[facet] : kNeither;
    }
    Pieces kept;
    const auto keep = [&](const Triangle& triangle, Sides sides, int parent) {
      if (sides == kBoth && !has_body[parts_.find(parent)])
        return kept.add(polygon_of(triangle), parent);
      // A sheet that is joined to a body becomes a thin part of it.
      const Vec3 lift = (sides == kBoth ? cut_.crack() / 10 / norm(area_vector(triangle)) : 0) *
                        area_vector(triangle);
      const auto& [a, b, c] = triangle;
      if ((sides & kFront) != 0)
        kept.add({a + lift, b + lift, c + lift}, parent, !is_sliver(triangle));
      if ((sides & kBack) != 0)
        kept.add({a - lift, c - lift, b - lift}, parent, !is_sliver(triangle));
    };
    for (int facet = 0; facet < whole_.facets(); ++facet) {
      if (of_whole[facet] != kUnseen) keep(whole_.triangle(facet), of_whole[facet], facet);
    }
    for (int facet = 0; facet < cut_.facets(); ++facet) {
      if (of_whole[parent_of(facet)] == kNeither)
        keep(cut_.triangle(facet), reached[facet], parent_of(facet));
    }
    return kept;
  }

  int parent_of(int facet) const { return pieces_.parent_of(cut_, facet); }

  Mesh cut() {
    const FacetTree tree(whole_);
    for (int facet = 0; facet < whole_.facets(); ++facet) {
      crossings_.push_back(crossings_of(whole_, tree, facet));
      for (const Polygon& piece : cut_along(whole_, facet, crossings_.back(), whole_.crack() / 2))
        pieces_.add(piece, facet);
    }
    return pieces_.joined();
  }

  bool is_at_edge_of(int facet, const Vec3& point) const {
    const auto [a, b, c] = whole_.triangle(facet);
    return std::min({distance_to_segment(point, a, b), distance_to_segment(point, b, c),
                     distance_to_segment(point, c, a)}) < 1.5 * whole_.crack();
  }

  /// A whole facet that has a third piece at an edge, or kNone.
  int third_at(int edge) const {
    const Vec3 middle = cut_.middle_of(edge);
    const Vec3 beside = middle + 0.13 * cut_.along(edge);  // the middle may be on a diagonal
    const int own = parent_of(edge / 3);
    const int other = cut_.is_seam(edge) ? parent_of(cut_.across(edge) / 3) : own;
    for (const int facet : {own, other}) {
      if (own != other && !(is_at_edge_of(facet, middle) && is_at_edge_of(facet, beside)))
        return facet;
      for (const Crossing& crossing : crossings_[facet]) {
        if (crossing.other != own && crossing.other != other &&
            distance_to_segment(middle, crossing.from, crossing.to) < 1.5 * whole_.crack())
          return crossing.other;
      }
    }
    return Mesh::kNone;
  }

  /// Rounding tilts the plane of such a facet so far that a crossing may be missed.
  bool is_needle(int facet) const {
    const Triangle triangle = cut_.triangle(facet);
    return least_height(triangle) < std::min(5 * cut_.crack(), 0.01 * norm(longest_edge(triangle)));
  }

  void find_patches() {
    DisjointSets sides(2 * cut_.facets());
    for (int edge = 0; edge < 3 * cut_.facets(); ++edge) {
      const int third = third_at(edge);
      const int other = cut_.across(edge);
      if (third != Mesh::kNone) parts_.join(parent_of(edge / 3), third);
      if (other != Mesh::kNone) parts_.join(parent_of(edge / 3), parent_of(other / 3));
      if (third != Mesh::kNone || !cut_.is_seam(edge) || cut_.is_doubtful(edge)) continue;
      if (is_needle(edge / 3) || is_needle(other / 3)) continue;
      const int swapped = dot(cut_.along(edge), cut_.along(other)) > 0 ? 1 : 0;
      for (const int side : {0, 1})
        sides.join(2 * (edge / 3) + side, 2 * (other / 3) + (side ^ swapped));
    }
    const std::vector<int> patch_of = sides.labels();
    patches_.resize(*std::max_element(patch_of.begin(), patch_of.end()) + 1);
    for (int side = 0; side < 2 * cut_.facets(); ++side) patches_[patch_of[side]].push_back(side);
  }

  /// By facet: the sides whose patch passes a test.
  template <class Test>
  std::vector<Sides> sides_where(Test test) const {
    std::vector<Sides> sides(cut_.facets());
    for (const Patch& patch : patches_) {
      if (!test(patch)) continue;
      for (const int side : patch) sides[side / 2] |= 1U << side % 2;
    }
    return sides;
  }

  /// By part: whether a test holds for any of its facets but slivers.
  template <class Test>
  std::vector<bool> parts_where(Test test) {
    std::vector<bool> holds(whole_.facets());
    for (int facet = 0; facet < cut_.facets(); ++facet) {
      if (test(facet) && !is_sliver(cut_.triangle(facet)))
        holds[parts_.find(parent_of(facet))] = true;
    }
    return holds;
  }

  // A patch may have run on through a crossing that rounding has blurred, or that is too slight to
  // be cut. So the pieces of a cut facet, and those by another cover, are looked at by themselves.
  std::vector<Sides> find_open(const Sight& sight) const {
    std::vector<Sides> open = sides_where([&](const Patch& patch) { return sight.is_open(patch); });
    for (int side = 0; side < 2 * cut_.facets(); ++side) {
      const int facet = side / 2;
      if (open[facet] != 1U << side % 2) continue;
      const bool is_piece = norm(area_vector(cut_.triangle(facet))) <
                            0.999 * norm(area_vector(whole_.triangle(parent_of(facet))));
      if (sight.faces_cover(side, false)) {
        if (sight.is_open({side ^ 1})) open[facet] = kBoth;
      } else if (is_piece && !is_sliver(cut_.triangle(facet)) && !sight.is_open({side})) {
        open[facet] = kNeither;
      }
    }
    return open;
  }

  // A body's surface is open on one side, a face within a body on neither, and a sheet on both.
  std::vector<Sides> find_reached(const Sight& sight, const Whereabouts& powder) {
    const std::vector<Vec3>& points = powder.points;
    const auto closed_in = std::count_if(
        points.begin(), points.end(), [&](const Vec3& point) { return sight.is_closed_in(point); });
    if (2 * closed_in > static_cast<std::ptrdiff_t>(points.size()))
      return sides_where([&](const Patch& patch) { return sight.faces_any(points, patch); });
    std::vector<Sides> open = find_open(sight);
    if (!points.empty() || std::count(open.begin(), open.end(), kBoth) == 0) return open;
    const std::vector<Sides> at_powder = sides_where([&](const Patch& patch) {
      if ((open[patch[0] / 2] >> patch[0] % 2 & 1U) == 0) return false;
      return powder.direction ? sight.is_seen_from(*powder.direction, patch)
                              : sight.faces_bore(patch);
    });
    if (!powder.direction) leak_ = find_leak(sight, at_powder, open);
    trim_behind_sheets(at_powder, powder.direction.has_value(), open);
    return open;
  }

  // Through a hole, the inside of a body looks like a second bore. The facet at the longest free
  // edge is the likeliest to lie at that hole.
  int find_leak(const Sight& sight, const std::vector<Sides>& at_powder,
                const std::vector<Sides>& open) {
    const std::vector<bool> has_solid =
        parts_where([&](int facet) { return open[facet] != kBoth; });
    const std::vector<bool> is_between_bores = parts_where([&](int facet) {
      return at_powder[facet] == kBoth && is_upright(facet) &&
             !sight.faces_cover(2 * facet, false) && !sight.faces_cover(2 * facet + 1, false);
    });
    int leak = Mesh::kNone;
    double longest = -1;
    for (int edge = 0; edge < 3 * cut_.facets(); ++edge) {
      const int part = parts_.find(parent_of(edge / 3));
      if (!is_between_bores[part] || (!has_solid[part] && cut_.holes().empty())) continue;
      const bool is_free = cut_.across(edge) == Mesh::kNone && third_at(edge) == Mesh::kNone;
      if (const double length = is_free ? norm(cut_.along(edge)) : 0; length > longest) {
        longest = length;
        leak = parent_of(edge / 3);
      }
    }
    return leak;
  }

  bool is_upright(int facet) const { return std::abs(cut_.normal(facet).z) < 0.7; }

  /// A sheet with the powder on one side only hides what is joined to it on the other. A bore says
  /// nothing about faces that are not upright.
  void trim_behind_sheets(const std::vector<Sides>& at_powder, bool is_punch,
                          std::vector<Sides>& open) {
    const auto is_known = [&](int facet) { return is_punch || is_upright(facet); };
    const std::vector<bool> has_sheet = parts_where([&](int facet) {
      return open[facet] == kBoth && is_one(at_powder[facet]) && is_known(facet);
    });
    for (int facet = 0; facet < cut_.facets(); ++facet) {
      if (has_sheet[parts_.find(parent_of(facet))] &&
          (is_known(facet) || at_powder[facet] != kNeither))
        open[facet] = at_powder[facet];
    }
  }

  bool is_sliver(const Triangle& triangle) const {
    return least_height(triangle) < 2 * cut_.crack();
  }

  const Mesh& whole_;
  std::vector<std::vector<Crossing>> crossings_;  ///< by whole facet
  Pieces pieces_;
  Mesh cut_;
  DisjointSets parts_;  ///< whole facets that hang together
  std::vector<Patch> patches_;
  int leak_ = Mesh::kNone;
};

}  // namespace

Reach within_reach(const Mesh& mesh, const Whereabouts& powder) {
  return Arrangement(mesh).reached_by(powder);
}

}  // namespace powderpress

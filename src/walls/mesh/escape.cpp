#include "walls/mesh/escape.h"

#include <algorithm>
#include <array>
#include <optional>

namespace powderpress {
namespace {

/// The moves v with normal . v >= least, which keep the ball clear of one facet.
struct Clearance {
  int facet;
  Vec3 normal;
  double least;
};

/// No more than three facets bear on a ball at once, and one more is taken in at a time.
struct Clearances {
  std::array<Clearance, 4> each;
  int count = 0;
};

/// The shortest move that just meets the clearances whose bits are set. Neighbouring facets are
/// nearly parallel, so this works with the differences of their normals and not with their
/// products.
std::optional<Vec3> move_that_meets(const Clearances& clearances, unsigned bits) {
  std::array<Vec3, 4> axes;
  int used = 0;
  Vec3 move;
  for (int k = 0; k < clearances.count; ++k) {
    if ((bits >> k & 1U) == 0) continue;
    const Clearance& own = clearances.each[k];
    Vec3 rest = used > 0 ? own.normal - axes[0] : own.normal;
    for (int a = 0; a < used; ++a) rest = tangential(rest, axes[a]);
    const double length = norm(rest);
    if (length < 1e-11) return std::nullopt;
    axes[used] = (1 / length) * rest;
    move += ((own.least - dot(own.normal, move)) / length) * axes[used++];
  }
  return move;
}

/// A ball on its way out of a surface.
class Escape {
 public:
  Escape(const Mesh& mesh, const Vec3& centre, double radius, const Foot& nearest)
      : mesh_(mesh),
        centre_(centre),
        radius_(radius),
        move_((radius - nearest.distance()) * nearest.direction()) {
    clearances_.each[clearances_.count++].facet = nearest.facet;
  }

  Vec3 place() const { return centre_ + move_; }

  Touch touch() const {
    const double length = norm(move_);
    return {radius_ - length, (1 / length) * move_, clearances_.count > 1 ? 1 / length : 0, 0};
  }

  /// Moves on, clear of one more facet. Returns false if it cannot.
  bool avoid(int facet) {
    constexpr int kMostIterations = 60;
    constexpr double kSettled = 1e-11;
    const auto is_it = [&](const Clearance& each) { return each.facet == facet; };
    if (std::any_of(clearances_.each.begin(), clearances_.each.begin() + clearances_.count, is_it))
      return false;
    clearances_.each[clearances_.count++].facet = facet;
    unsigned bearing = 0;
    for (int iteration = 0; iteration < kMostIterations; ++iteration) {
      const Vec3 before = move_;
      if (bearing = take_shortest_move(); bearing == 0) return false;
      if (norm(move_ - before) < kSettled * radius_) break;
    }
    keep_only(bearing);
    return true;
  }

 private:
  // A facet is convex, so a ball that is clear of its tangent plane is clear of it.
  void take_tangents() {
    for (int k = 0; k < clearances_.count; ++k) {
      Clearance& own = clearances_.each[k];
      const Foot foot = foot_on(mesh_.triangle(own.facet), mesh_.normal(own.facet), place());
      own.normal = foot.direction();
      own.least = radius_ - foot.distance() + dot(own.normal, move_);
    }
  }

  bool is_clear_after(const Vec3& move) const {
    return std::all_of(clearances_.each.begin(), clearances_.each.begin() + clearances_.count,
                       [&](const Clearance& own) {
                         return dot(own.normal, move) > own.least - (1 - kJustInside) / 4 * radius_;
                       });
  }

  /// Returns a bit for each facet that bears on the ball there, or zero if there is no such move.
  unsigned take_shortest_move() {
    constexpr unsigned kAllFour = 0b1111;
    take_tangents();
    unsigned best = 0;
    for (unsigned bits = 1; bits < std::min(1U << clearances_.count, kAllFour); ++bits) {
      const std::optional<Vec3> move = move_that_meets(clearances_, bits);
      if (!move || !is_clear_after(*move) ||
          (best != 0 && squared_norm(*move) >= squared_norm(move_)))
        continue;
      move_ = *move;
      best = bits;
    }
    return best;
  }

  void keep_only(unsigned bits) {
    int kept = 0;
    for (int k = 0; k < clearances_.count; ++k) {
      if ((bits >> k & 1U) != 0) clearances_.each[kept++] = clearances_.each[k];
    }
    clearances_.count = kept;
  }

  const Mesh& mesh_;
  Vec3 centre_;
  double radius_;
  Vec3 move_;
  Clearances clearances_{};
};

}  // namespace

Touch escape_from(const Mesh& mesh, const FacetTree& tree, const Cone& cone, const Foot& nearest,
                  double radius) {
  constexpr int kMostTries = 40;
  Escape escape(mesh, cone.apex, radius, nearest);
  for (int tries = 0; tries < kMostTries; ++tries) {
    const Foot intruder = tree.nearest(escape.place(), kJustInside * radius, &cone);
    if (!intruder || !escape.avoid(intruder.facet)) break;
  }
  return escape.touch();
}

}  // namespace powderpress

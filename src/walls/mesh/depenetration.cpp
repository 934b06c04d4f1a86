#include "walls/mesh/depenetration.h"

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <optional>

namespace powderpress {
namespace {

/// The root of K. With K = 9, a right angle pushes about as its two planes would.
constexpr double kRootK = 3;
constexpr double kMovedShare = kRootK * kRootK / (1 + kRootK * kRootK);

/// A ball is clear of a facet that is this many of its radii away.
constexpr double kJustInside = 1 - 1e-12;

/// v, and then t times the root of K.
using Way = Eigen::Vector4d;

Way way_of(const Vec3& move, double last) { return {move.x, move.y, move.z, last}; }

/// The ways with normal . way >= least, which keep the ball clear of one facet.
struct Clearance {
  int facet = 0;
  Way normal = Way::Zero();
  double least = 0;
};

/// No more than four facets bear on a ball at once, and one more is taken in at a time.
struct Clearances {
  static constexpr int kRoom = 5;

  std::array<Clearance, kRoom> each;
  int count = 0;

  const Clearance* begin() const { return each.data(); }
  const Clearance* end() const { return each.data() + count; }
};

/// The shortest way that just meets the clearances whose bits are set. Neighbouring facets are
/// nearly parallel, so this works with the differences of their normals and not with their
/// products.
std::optional<Way> way_that_meets(const Clearances& clearances, unsigned bits) {
  std::array<Way, Clearances::kRoom> axes;
  const Way* first = nullptr;
  int used = 0;
  Way way = Way::Zero();
  for (int k = 0; k < clearances.count; ++k) {
    if ((bits >> k & 1U) == 0) continue;
    const Clearance& own = clearances.each[k];
    Way rest = own.normal;
    if (first != nullptr) rest -= *first;
    if (first == nullptr) first = &own.normal;
    for (int a = 0; a < used; ++a) rest -= rest.dot(axes[a]) * axes[a];
    const double length = rest.norm();
    if (length < 1e-11) return std::nullopt;
    axes[used] = rest / length;
    way += (own.least - own.normal.dot(way)) / length * axes[used++];
  }
  return way;
}

/// A ball on its way out of a surface.
class Depenetration {
 public:
  Depenetration(const Mesh& mesh, const Vec3& centre, double radius, const Foot& nearest)
      : mesh_(mesh),
        centre_(centre),
        radius_(radius),
        way_(kMovedShare * (radius - nearest.distance()) *
             way_of(nearest.direction(), 1 / kRootK)) {
    clearances_.each[clearances_.count++] = {nearest.facet, way_of(nearest.direction(), 1 / kRootK),
                                             radius - nearest.distance()};
  }

  Vec3 move() const { return {way_[0], way_[1], way_[2]}; }
  Vec3 place() const { return centre_ + move(); }
  double shrunk_radius() const { return radius_ - way_[3] / kRootK; }
  bool is_in_crease() const { return clearances_.count > 1; }

  /// Goes on, clear of one more facet, and keeps the other tangents. That can only lengthen the
  /// way, so no set of facets comes round again. Returns false if it cannot.
  bool avoid(int facet) {
    clearances_.each[clearances_.count++] = tangent_to(facet);
    return take_shortest_way();
  }

  /// For a ball that is clear of all facets: shortens the way a little, by tangents taken where it
  /// is now. With more at once, it would slip off these facets and far into their neighbours.
  /// Returns whether it has moved.
  bool settle() {
    constexpr double kSettled = 1e-11;
    for (int k = 0; k < clearances_.count; ++k)
      clearances_.each[k] = tangent_to(clearances_.each[k].facet);
    const Way before = way_;
    return take_shortest_way() && (way_ - before).norm() >= kSettled * radius_;
  }

 private:
  // A facet is convex, so a ball that is clear of its tangent plane is clear of it.
  Clearance tangent_to(int facet) const {
    const Foot foot = foot_on(mesh_.triangle(facet), mesh_.normal(facet), place());
    return {facet, way_of(foot.direction(), 1 / kRootK),
            radius_ - foot.distance() + dot(foot.direction(), move())};
  }

  bool is_clear_after(const Way& way) const {
    return std::all_of(clearances_.begin(), clearances_.end(), [&](const Clearance& own) {
      return own.normal.dot(way) > own.least - (1 - kJustInside) / 4 * radius_;
    });
  }

  /// Keeps the facets that bear on the ball there. Returns false if there is no such way.
  bool take_shortest_way() {
    constexpr unsigned kAllAtOnce = (1U << Clearances::kRoom) - 1;
    unsigned best = 0;
    for (unsigned bits = 1; bits < std::min(1U << clearances_.count, kAllAtOnce); ++bits) {
      const std::optional<Way> way = way_that_meets(clearances_, bits);
      if (!way || !is_clear_after(*way) || (best != 0 && way->squaredNorm() >= way_.squaredNorm()))
        continue;
      way_ = *way;
      best = bits;
    }
    if (best != 0) keep_only(best);
    return best != 0;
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
  Way way_;
  Clearances clearances_;
};

}  // namespace

Touch depenetrate(const Mesh& mesh, const FacetTree& tree, const Vec3& centre, double radius,
                  const Foot& nearest) {
  constexpr int kMostTries = 400;
  Depenetration way_out(mesh, centre, radius, nearest);
  for (int tries = 0; tries < kMostTries; ++tries) {
    const Foot intruder = tree.nearest(way_out.place(), kJustInside * way_out.shrunk_radius());
    if (!(intruder ? way_out.avoid(intruder.facet) : way_out.is_in_crease() && way_out.settle()))
      break;
  }
  const double overlap = norm(way_out.move()) / kMovedShare;
  if (!(overlap > 1e-12 * radius)) return {radius, nearest.direction()};
  return {radius - overlap, (1 / norm(way_out.move())) * way_out.move(),
          way_out.is_in_crease() ? 1 / overlap : 0};
}

bool depenetrates_straight(const FacetTree& tree, const Vec3& centre, double radius,
                           const Touch& plane) {
  const double move = kMovedShare * std::max(radius - plane.distance, 0.0);
  return tree.is_surely_clear(centre + move * plane.normal, kJustInside * (plane.distance + move));
}

}  // namespace powderpress

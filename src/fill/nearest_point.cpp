#include "fill/nearest_point.h"

#include <Eigen/LU>
#include <algorithm>
#include <array>
#include <optional>

namespace powderpress {
namespace {

/// Up to three planes, and the point on all of them that is nearest to the target.
struct Basis {
  std::array<const HalfSpace*, 3> planes{};
  int size = 0;
  Vec3 point;
};

double violation(const HalfSpace& half_space, const Vec3& point) {
  return -half_space.clearance - dot(half_space.normal, point);
}

/// Sets the basis's point. False if the planes are dependent or one of them pulls.
bool solve(Basis& basis, const Vec3& target) {
  Eigen::Matrix3d gram = Eigen::Matrix3d::Identity();
  Eigen::Vector3d depth = Eigen::Vector3d::Zero();
  for (int a = 0; a < basis.size; ++a) {
    depth[a] = violation(*basis.planes[a], target);
    for (int b = 0; b < a; ++b) {
      gram(a, b) = gram(b, a) = dot(basis.planes[a]->normal, basis.planes[b]->normal);
    }
  }
  if (gram.determinant() < 1e-10) return false;
  const Eigen::Vector3d push = gram.inverse() * depth;
  basis.point = target;
  for (int a = 0; a < basis.size; ++a) basis.point += push[a] * basis.planes[a]->normal;
  return push.minCoeff() >= 0;
}

/// The basis for the old planes and a violated one, which it must include.
std::optional<Basis> pivot(const Basis& old, const HalfSpace& violated, const Vec3& target,
                           double tolerance) {
  for (int kept = std::min((1 << old.size) - 1, 0b110); kept >= 0; --kept) {
    Basis basis{{&violated}, 1, {}};
    for (int a = 0; a < old.size; ++a) {
      if ((kept & (1 << a)) != 0) basis.planes[basis.size++] = old.planes[a];
    }
    const auto holds = [&](const HalfSpace* plane) {
      return violation(*plane, basis.point) < tolerance;
    };
    if (solve(basis, target) &&
        std::all_of(old.planes.begin(), old.planes.begin() + old.size, holds)) {
      return basis;
    }
  }
  return std::nullopt;
}

}  // namespace

// A dual active-set method: each pivot takes in the most violated plane.
Vec3 nearest_point(const Vec3& target, const std::vector<HalfSpace>& half_spaces) {
  constexpr int kMostPivots = 32;
  const double tolerance = 1e-9 * norm(target);
  std::optional<Basis> basis = Basis{{}, 0, target};
  for (int pivots = 0; basis && pivots < kMostPivots; ++pivots) {
    const Vec3 point = basis->point;
    const auto worst = std::max_element(half_spaces.begin(), half_spaces.end(),
                                        [&](const HalfSpace& a, const HalfSpace& b) {
                                          return violation(a, point) < violation(b, point);
                                        });
    if (worst == half_spaces.end() || violation(*worst, point) < tolerance) return point;
    basis = pivot(*basis, *worst, target, tolerance);
  }
  return {};
}

}  // namespace powderpress

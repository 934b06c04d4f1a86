#include "walls/mesh/sight.h"

#include <algorithm>

namespace powderpress {
namespace {

constexpr int kReflections = 24;

/// A space is open if so many of so many rays leave it. One alone may have found a crack.
constexpr int kRays = 32;
constexpr int kEscapes = 3;

/// In cracks: how far before a facet a ray starts.
constexpr double kLift = 0.02;

/// Coordinate `axis` of point k of a sequence that fills the unit cube evenly.
double evenly(int k, int axis) {
  constexpr std::array kPrimes{2.0, 3.0, 5.0, 7.0};
  return std::fmod((k + 1) * std::sqrt(kPrimes[axis]), 1.0);
}

Vec3 direction_number(int k) {
  const double z = 2 * evenly(k, 2) - 1;
  const double azimuth = 2 * kPi * evenly(k, 3);
  return std::sqrt(1 - z * z) * Vec3{std::cos(azimuth), std::sin(azimuth), 0} + Vec3{0, 0, z};
}

Vec3 of_unit_length(const Vec3& vector) { return (1 / norm(vector)) * vector; }

}  // namespace

Vec3 normal_of_side(const Mesh& mesh, int side) {
  return (side % 2 == 0 ? 1.0 : -1.0) * of_unit_length(area_vector(mesh.triangle(side / 2)));
}

Sight::Ray Sight::ray_from(int side, int k) const {
  const auto [a, b, c] = mesh_.triangle(side / 2);
  const Vec3 normal = normal_of_side(mesh_, side);
  const Vec3 place = a + std::sqrt(evenly(k, 0)) * (b - a + evenly(k, 1) * (c - b));
  const Vec3 direction = direction_number(k);
  return {place + kLift * mesh_.crack() * normal,
          dot(direction, normal) > 0 ? direction : -direction};
}

// Facets are widened to close the cracks between them. On a convex surface they then stand over
// their neighbours, which must not hold back a ray that starts there.
bool Sight::advance(Ray& ray, bool is_first, bool is_level) const {
  const FacetTree::Hit hit =
      tree_.first_hit(ray.from, ray.direction, mesh_.crack(), is_first ? 4 * mesh_.crack() : 0);
  if (std::isinf(hit.distance)) return false;
  ray.from += std::max(hit.distance - kLift * mesh_.crack(), hit.distance / 2) * ray.direction;
  const Vec3 normal = is_level ? of_unit_length(tangential(hit.normal, Vec3::unit(2))) : hit.normal;
  ray.direction -= 2 * dot(ray.direction, normal) * normal;
  return true;
}

bool Sight::escapes(Ray& ray, bool is_level) const {
  for (int k = 0; k < kReflections; ++k) {
    if (!advance(ray, k == 0, is_level)) return true;
  }
  return false;
}

bool Sight::is_open(const Patch& patch) const {
  std::vector<double> areas;
  for (const int side : patch)
    areas.push_back((areas.empty() ? 0 : areas.back()) +
                    norm(area_vector(mesh_.triangle(side / 2))));
  int escaped = 0;
  for (int k = 0; k < kRays && escaped < kEscapes; ++k) {
    const auto at = std::lower_bound(areas.begin(), areas.end(), (k + 0.5) / kRays * areas.back());
    Ray ray = ray_from(patch[at - areas.begin()], k);
    escaped += escapes(ray) ? 1 : 0;
  }
  return escaped == kEscapes;
}

bool Sight::is_closed_in(const Vec3& point) const {
  int escaped = 0;
  for (int k = 0; k < kRays; ++k) {
    Ray ray{point, direction_number(k)};
    escaped += escapes(ray) ? 1 : 0;
  }
  return escaped < kEscapes;
}

bool Sight::faces_cover(int side, bool wholly) const {
  const Vec3 normal = normal_of_side(mesh_, side);
  const Triangle triangle = mesh_.triangle(side / 2);
  const Vec3 lift = kLift * mesh_.crack() * normal;
  const auto covered = std::count_if(triangle.begin(), triangle.end(), [&](const Vec3& corner) {
    return meets_cover(mesh_, tree_, 0.95 * corner + 0.05 * centroid(triangle) + lift, normal);
  });
  return covered >= (wholly ? 3 : 1);
}

bool Sight::holds_for_any(const Patch& patch,
                          const std::function<bool(const Ray&, const Vec3&)>& test) const {
  constexpr int kMostRays = 2000;
  const auto sides = static_cast<int>(patch.size());
  const int rays = std::min(kRays + 2 * sides, kMostRays);
  for (int k = 0, found = 0; k < rays; ++k) {
    const int side = patch[static_cast<int>((k + 0.5) / rays * sides)];
    found += test(ray_from(side, k), normal_of_side(mesh_, side)) ? 1 : 0;
    if (found == kEscapes) return true;
  }
  return false;
}

// The rays lean a little, so as to leave an upright face.
bool Sight::is_seen_from(const Vec3& direction, const Patch& patch) const {
  return holds_for_any(patch, [&](const Ray& any, const Vec3& normal) {
    Ray ray{any.from, of_unit_length(direction + 0.1 * any.direction)};
    return dot(ray.direction, normal) > 0 && escapes(ray) && dot(ray.direction, direction) > 0.9;
  });
}

// Two parallel faces hold one ray for long, but not two that cross. The space between two covers
// holds both, but is too thin for a bore.
bool Sight::faces_bore(const Patch& patch) const {
  return holds_for_any(patch, [&](const Ray& any, const Vec3& normal) {
    const Vec3 level = of_unit_length(tangential(any.direction, Vec3::unit(2)));
    const auto is_held = [&](const Vec3& direction) {
      Ray ray{any.from, dot(direction, normal) > 0 ? direction : -direction};
      return !escapes(ray, true);
    };
    return !meets_cover(mesh_, tree_, any.from, normal) && is_held(level) &&
           is_held(cross(level, Vec3::unit(2)));
  });
}

bool Sight::faces_any(const std::vector<Vec3>& points, const Patch& patch) const {
  std::size_t next = 0;
  return holds_for_any(patch, [&](Ray ray, const Vec3& /*normal*/) {
    for (int k = 0; k < kReflections; ++k) {
      const Vec3 way = points[next++ % points.size()] - ray.from;
      if (tree_.first_hit(ray.from, of_unit_length(way), mesh_.crack(), 0).distance > norm(way))
        return true;
      if (!advance(ray, k == 0)) break;
    }
    return false;
  });
}

}  // namespace powderpress

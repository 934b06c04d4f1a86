#pragma once

// Tooling, written in the many ways in which CAD programs write it.

#include <array>
#include <string>
#include <vector>

#include "support/rotation.h"
#include "support/testing.h"
#include "walls/mesh/stl.h"
#include "walls/shapes_for_meshes.h"

namespace powderpress::meshes {

/// Flat and convex. Two of the corners may be one.
using Quads = std::vector<std::array<Vec3, 4>>;

/// The corners of a polygon around the z axis, at a scale of one.
using Outline = std::vector<Vec3>;

/// Points (scale, 0, z).
using Profile = std::vector<Vec3>;

inline Quads operator+(Quads first, const Quads& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

inline Outline regular_outline(int sides, double half_straight = 0, double phase = 0.5) {
  Outline outline;
  for (int k = 0; k < sides; ++k) {
    const double angle = 2 * kPi * (k + phase) / sides;
    outline.push_back(
        {std::cos(angle) + std::copysign(half_straight, std::cos(angle)), std::sin(angle), 0});
  }
  return outline;
}

inline Vec3 point_on(const Outline& outline, int corner, const Vec3& of_profile) {
  return of_profile.x * outline[corner % outline.size()] + Vec3{0, 0, of_profile.z};
}

/// A profile, taken from one corner of an outline to another; by default all the way round.
inline Quads swept(const Outline& outline, const Profile& profile, int from = 0, int to = -1) {
  Quads quads;
  for (int k = from; k < (to < 0 ? static_cast<int>(outline.size()) : to); ++k) {
    for (std::size_t p = 1; p < profile.size(); ++p) {
      quads.push_back({point_on(outline, k, profile[p - 1]), point_on(outline, k, profile[p]),
                       point_on(outline, k + 1, profile[p]),
                       point_on(outline, k + 1, profile[p - 1])});
    }
  }
  return quads;
}

/// The body between two profiles of as many points, or a sector of it.
inline Quads body_between(const Outline& outline, const Profile& near, const Profile& far,
                          int from = 0, int to = -1) {
  Profile around = near;
  around.insert(around.end(), far.rbegin(), far.rend());
  around.push_back(near[0]);
  Quads quads = swept(outline, around, from, to);
  for (std::size_t p = 1; p < near.size() && to >= 0; ++p) {
    for (const int end : {from, to}) {
      quads.push_back({point_on(outline, end, near[p - 1]), point_on(outline, end, near[p]),
                       point_on(outline, end, far[p]), point_on(outline, end, far[p - 1])});
    }
  }
  return quads;
}

inline Quads block(const Vec3& low, const Vec3& high) {
  Quads quads = swept({{1, 1, 0}, {-1, 1, 0}, {-1, -1, 0}, {1, -1, 0}}, {{0.5, 0, 0}, {0.5, 0, 1}});
  for (const double z : {0.0, 1.0})
    quads.push_back({Vec3{0.5, 0.5, z}, {-0.5, 0.5, z}, {-0.5, -0.5, z}, {0.5, -0.5, z}});
  for (auto& quad : quads) {
    for (Vec3& corner : quad) corner = low + scaled(high - low, corner + Vec3{0.5, 0.5, 0});
  }
  return quads;
}

inline Triangles halved(const std::array<Vec3, 4>& quad, bool is_other_diagonal) {
  const auto& [a, b, c, d] = quad;
  return is_other_diagonal ? Triangles{{a, b, d}, {b, c, d}} : Triangles{{a, b, c}, {a, c, d}};
}

inline Triangles faceted(const Quads& quads, bool is_other_diagonal = false) {
  Triangles triangles;
  for (const auto& quad : quads) {
    for (const Triangle& half : halved(quad, is_other_diagonal)) triangles.push_back(half);
  }
  return triangles;
}

/// Chooses among ways by chance, and keeps an account of those that it took.
class CadWriter {
 public:
  explicit CadWriter(int seed) : random(seed), account_(text("seed ", seed)) {}

  bool takes(const char* way, double chance) {
    const bool is_taken = random.uniform() < chance;
    if (is_taken) account_ += text(", ", way);
    return is_taken;
  }

  bool has_taken(const char* way) const { return account_.find(way) != std::string::npos; }
  int one_of(int count) { return static_cast<int>(random.uniform(0, count)); }
  const std::string& account() const { return account_; }

  /// What is read from a file of the quads.
  Triangles written(const Quads& quads) {
    Triangles triangles = covering(quads, 1);
    while (triangles.size() < 3000 && takes("covered again", 0.45))
      triangles = triangles + covering(quads, takes("in part", 0.4) ? 0.4 : 1);
    if (takes("slivers", 0.3)) add_slivers(triangles);
    if (takes("seams", 0.2)) open_seams(triangles);
    if (takes("flipped", 0.5)) {
      for (Triangle& triangle : triangles) std::swap(triangle[0], triangle[one_of(2)]);
    }
    if (takes("shuffled", 0.5)) {
      for (int k = static_cast<int>(triangles.size()); k > 1; --k)
        triangles[k - 1].swap(triangles[one_of(k)]);
    }
    return through_file(triangles);
  }

  Random random;

 private:
  /// Askew and away from the origin, rounding leaves no face quite flat.
  Triangles through_file(Triangles triangles) {
    const bool is_binary = takes("binary", 0.5);
    Random posing(triangles.size());
    const double askew = posing.uniform() < 0.5 ? 1 : 0;
    const Rotation turn = Rotation::about(askew * random_direction(posing));
    const Vec3 offset = 30 * askew * random_direction(posing);
    for (Triangle& triangle : triangles) {
      for (Vec3& corner : triangle) corner = turn(corner) + offset;
    }
    triangles = parse_stl(is_binary ? as_binary(triangles) : as_ascii(triangles));
    for (Triangle& triangle : triangles) {
      for (Vec3& corner : triangle) corner = turn.inverse()(corner - offset);
    }
    return triangles;
  }

  /// Of a share of the quads: either a run of them, or some here and there.
  Triangles covering(const Quads& quads, double share) {
    const double other_diagonals = one_of(3) / 2.0;
    const double refined = takes("refined", 0.3) ? 1 : (takes("T-junctions", 0.3) ? 0.3 : 0);
    const bool is_scattered = one_of(2) == 0;
    const int way = one_of(3);
    Triangles triangles;
    for (std::size_t k = 0; k < quads.size(); ++k) {
      if ((is_scattered ? random.uniform() : 1.0 * k / quads.size()) >= share) continue;
      for (const Triangle& half : halved(quads[k], random.uniform() < other_diagonals)) {
        for (const Triangle& part :
             random.uniform() < refined ? parts_of(half, way) : Triangles{half})
          triangles.push_back(part);
      }
    }
    return triangles;
  }

  Triangles parts_of(const Triangle& triangle, int way) {
    const auto& [a, b, c] = triangle;
    const Vec3 ab = a + (way == 0 ? 0.5 : random.uniform(0.1, 0.9)) * (b - a);
    const Vec3 bc = 0.5 * (b + c);
    const Vec3 ca = 0.5 * (c + a);
    const Vec3 middle = centroid(triangle);
    if (way == 0) return {{a, ab, ca}, {ab, b, bc}, {bc, c, ca}, {ab, bc, ca}};
    if (way == 1) return {{a, ab, c}, {ab, b, c}};
    return {{a, b, middle}, {b, c, middle}, {c, a, middle}};
  }

  /// Some have no area, and some are cut from the side of a facet.
  void add_slivers(Triangles& triangles) {
    for (int k = 0; k < 12; ++k) {
      Triangle& whole = triangles[one_of(static_cast<int>(triangles.size()))];
      const auto [a, b, c] = whole;
      const Vec3 near_b = b + log_uniform(random, 1e-7, 1e-2) * (c - b);
      whole[1] = near_b;
      triangles.insert(triangles.end(), {{a, b, near_b}, {a, a, b}, {a, 0.5 * (a + c), c}});
    }
  }

  /// The facets on one side of a plane move a little, as if they were of another patch.
  void open_seams(Triangles& triangles) {
    const Vec3 across = random_direction(random);
    const Vec3 move = log_uniform(random, 1e-5, 3e-4) * random_direction(random);
    for (Triangle& triangle : triangles) {
      if (dot(centroid(triangle), across) < 0) continue;
      for (Vec3& corner : triangle) corner += move;
    }
  }

  std::string account_;
};

}  // namespace powderpress::meshes

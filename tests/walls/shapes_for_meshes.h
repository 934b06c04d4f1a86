#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "support/text.h"
#include "walls/mesh/triangle.h"

namespace powderpress::meshes {

using Triangles = std::vector<Triangle>;

/// Two triangles for each cell of a grid of points.
inline Triangles sheet(int rows, int columns, const std::function<Vec3(int, int)>& point) {
  Triangles triangles;
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < columns; ++j) {
      triangles.push_back({point(i, j), point(i + 1, j), point(i + 1, j + 1)});
      triangles.push_back({point(i, j), point(i + 1, j + 1), point(i, j + 1)});
    }
  }
  return triangles;
}

/// z over the square from -`half` to `half`.
inline Triangles landscape(int cells, double half, const std::function<double(double, double)>& z) {
  return sheet(cells, cells, [&](int i, int j) {
    const double x = half * (2.0 * i / cells - 1);
    const double y = half * (2.0 * j / cells - 1);
    return Vec3{x, y, z(x, y)};
  });
}

/// A profile of points (x, 0, z), drawn out along y.
inline Triangles extruded(const std::vector<Vec3>& profile, int pieces = 3, double half = 10) {
  return sheet(static_cast<int>(profile.size()) - 1, pieces, [&](int i, int j) {
    return profile[i] + Vec3{0, half * (2.0 * j / pieces - 1), 0};
  });
}

/// A profile of points (radius, 0, z), taken around the z axis through the corners of a polygon.
inline Triangles revolved(const std::vector<Vec3>& profile, int sides) {
  return sheet(static_cast<int>(profile.size()) - 1, sides, [&](int i, int j) {
    const double angle = 2 * kPi * (j + 0.5) / sides;
    return Vec3{profile[i].x * std::cos(angle), profile[i].x * std::sin(angle), profile[i].z};
  });
}

inline double polygon_area(double radius, int sides) {
  return sides * radius * radius * std::sin(2 * kPi / sides) / 2;
}

inline Triangles operator+(Triangles first, const Triangles& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

inline Triangles box(const Vec3& low, const Vec3& high) {
  Triangles unit =
      revolved({{0, 0, 0}, {std::sqrt(0.5), 0, 0}, {std::sqrt(0.5), 0, 1}, {0, 0, 1}}, 4);
  for (Triangle& triangle : unit) {
    for (Vec3& corner : triangle) corner = low + scaled(high - low, corner + Vec3{0.5, 0.5, 0});
  }
  return unit;
}

inline std::string as_ascii(const Triangles& triangles) {
  std::string file = "solid part\n";
  for (const Triangle& triangle : triangles) {
    file += " facet normal 0 0 1\n  outer loop\n";
    for (const Vec3& c : triangle)
      file += text(std::scientific, "   vertex ", c.x, " ", c.y, " ", c.z, "\n");
    file += "  endloop\n endfacet\n";
  }
  return file + "endsolid part\n";
}

inline std::string as_binary(const Triangles& triangles, std::string title = "part") {
  title.resize(80, ' ');
  const auto put = [&](auto value) {
    title.append(reinterpret_cast<const char*>(&value), sizeof value);
  };
  put(static_cast<std::uint32_t>(triangles.size()));
  for (const Triangle& triangle : triangles) {
    for (const Vec3& vector : {Vec3{NAN, 0, 0}, triangle[0], triangle[1], triangle[2]}) {
      for (int axis = 0; axis < 3; ++axis) put(static_cast<float>(vector[axis]));
    }
    put(std::uint16_t{0});
  }
  return title;
}

}  // namespace powderpress::meshes

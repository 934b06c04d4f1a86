#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "walls/shape.h"

namespace powderpress {

/// A smooth surface, with solid behind it.
using Surface = std::function<Touch(const Vec3&)>;

/// The place nearest to a point on the line where two surfaces cross, or the corner of three.
struct Edge {
  Touch touch;
  bool is_nearest = false;  ///< of all places that are behind every one of the surfaces
  Vec3 behind;              ///< a hair behind every one of them
};

/// Nothing if the surfaces do not cross near the point.
std::optional<Edge> find_edge(const std::vector<Surface>& surfaces, const Vec3& point, double hair);

}  // namespace powderpress

#pragma once

#include <array>
#include <functional>
#include <vector>

#include "walls/section.h"

namespace powderpress {

/// Whether a point belongs to some space.
using Admits = std::function<bool(const Vec3&)>;

/// The rising coordinates of a grid's lines, along x and along y.
using GridLines = std::array<std::vector<double>, 2>;

/// What a space encloses at one height: all of it that does not reach the rim of the grid. The grid
/// need only tell its pieces apart, as the outline is then followed to a ten-thousandth of its
/// size.
Section trace_section(const Admits& admits, const GridLines& lines, double z);

/// The last place that is admitted on the way from one that is to one that is not.
Vec3 find_boundary(const Admits& admits, Vec3 inside, Vec3 outside, int halvings);

}  // namespace powderpress

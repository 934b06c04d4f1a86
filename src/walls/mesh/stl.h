#pragma once

#include <filesystem>
#include <string_view>
#include <vector>

#include "walls/mesh/triangle.h"

namespace powderpress {

constexpr std::size_t kMostFacets = 1'000'000;
constexpr std::size_t kLargestStlFile = 400'000'000;  ///< in bytes

/// The facets of an STL file, ASCII or binary. Its normals are not read, as they cannot be trusted.
/// Throws std::invalid_argument with the reason if it is unreadable, damaged or too large.
std::vector<Triangle> read_stl(const std::filesystem::path& path);

/// The same from the file's contents.
std::vector<Triangle> parse_stl(std::string_view bytes);

}  // namespace powderpress

#pragma once

#include <filesystem>

namespace powderpress {

/// Writes a CSV table for each single-contact figure of Gonzalez (2019), in SI units.
/// Throws std::runtime_error if a file cannot be written.
void write_tables(const std::filesystem::path& folder);

}  // namespace powderpress

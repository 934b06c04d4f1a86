#pragma once

#include <filesystem>
#include <string>

#include "host/messages.h"

namespace powderpress {

/// A text file that the first rank writes. Every method is collective, fails by name if the file
/// cannot be written, and leaves the file closed, so a run that stops loses nothing.
class OutputFile {
 public:
  OutputFile(LAMMPS* lmp, std::filesystem::path path) : lmp_(lmp), path_(std::move(path)) {}

  /// These write the first rank's text.
  void replace(const std::string& content) const { write(content, std::ios::trunc); }
  void append(const std::string& content) const { write(content, std::ios::app); }

  /// Appends every rank's text, in the order of the ranks.
  void append_from_all(const std::string& content) const;

 private:
  void write(const std::string& content, std::ios::openmode mode) const;

  LAMMPS* lmp_;
  std::filesystem::path path_;
};

/// A number with ten significant digits.
std::string digits(double value);

/// The numbers of a container, as digits() between separators.
template <class Values>
std::string join(const Values& values, const char* separator) {
  std::string joined;
  for (const double value : values) joined += (joined.empty() ? "" : separator) + digits(value);
  return joined;
}

}  // namespace powderpress

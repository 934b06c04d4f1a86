#pragma once

#include <cmath>
#include <cstdio>
#include <optional>
#include <string>
#include <vector>

#include "host/messages.h"
#include "support/archive.h"

namespace powderpress {

/// The version of everything this plugin puts into restart files; docs/restart.md gives the layout.
/// Raise it with any change of layout, and keep reading the older ones.
constexpr int kRestartFormat = 7;

/// A block in a restart file: its size in bytes, then doubles, of which the first is the format
/// version. LAMMPS's global fix records have this shape.
class RestartWriter {
 public:
  void put(double value) { values_.push_back(value); }
  void put_optional(const std::optional<double>& value) { put(value.value_or(NAN)); }

  /// Anything that an Archive takes.
  template <class Value>
  void put_archived(Value value) {
    const std::vector<double> numbers = Archive::of(value);
    put(static_cast<double>(numbers.size()));
    values_.insert(values_.end(), numbers.begin(), numbers.end());
  }

  void put_text(const std::string& text);

  /// Call on the first rank only.
  void write(std::FILE* file) const;

 private:
  std::vector<double> values_{kRestartFormat};
};

class RestartReader {
 public:
  /// Collective. Reads a block from a file that is open on the first rank.
  RestartReader(LAMMPS* lmp, std::FILE* file);

  /// Takes a block that LAMMPS has read, less its size.
  RestartReader(LAMMPS* lmp, const char* block);

  int format() const { return format_; }

  double get();
  int get_integer() { return static_cast<int>(get()); }
  std::optional<double> get_optional();
  std::string get_text();

  template <class Value>
  void get_archived(Value& value) {
    std::vector<double> numbers(get_integer());
    for (double& number : numbers) number = get();
    Archive::restore(std::move(numbers), value);
  }

 private:
  void check_format(LAMMPS* lmp);

  std::vector<char> storage_;
  const char* cursor_ = nullptr;
  int format_ = 0;
};

}  // namespace powderpress

#include "recording/earlier_record.h"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <utility>

#include "recording/snapshot.h"

namespace powderpress {
namespace {

namespace fs = std::filesystem;

constexpr const char* kSteps = "steps.csv";
constexpr const char* kSnapshots = "snapshots.jsonl";
constexpr std::size_t kLeadingColumns = 2;  // step and stage

/// A last line without a line end was cut off in writing.
std::vector<std::string> finished_lines(const fs::path& path) {
  std::vector<std::string> lines;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line) && !file.eof();) lines.push_back(line);
  return lines;
}

std::vector<std::string> cells_of(const std::string& line) {
  std::vector<std::string> parts;
  std::istringstream stream(line);
  for (std::string part; std::getline(stream, part, ',');) parts.push_back(part);
  return parts;
}

double number(const std::string& word) { return std::strtod(word.c_str(), nullptr); }

/// In steps.csv and in snapshots.jsonl alike, it is the first number of the line.
double step_of(const std::string& line) {
  return number(line.substr(std::min(line.find_first_of("0123456789"), line.size())));
}

void keep_lines_up_to(double step, const fs::path& path, std::size_t headers) {
  const std::vector<std::string> lines = finished_lines(path);
  const fs::path draft = fs::path(path) += ".new";
  std::ofstream file(draft);
  for (std::size_t k = 0; k < lines.size(); ++k) {
    if (k < headers || step_of(lines[k]) <= step) file << lines[k] << '\n';
  }
  if (!file.flush())
    throw fs::filesystem_error("cannot write", draft, {errno, std::generic_category()});
  fs::rename(draft, path);
}

}  // namespace

EarlierRecord::EarlierRecord(fs::path folder) : folder_(std::move(folder)) {
  for (const std::string& line : finished_lines(folder_ / kSteps)) {
    Row cells = cells_of(line);
    if (cells.size() < kLeadingColumns) continue;
    (header_.empty() ? header_ : rows_.emplace_back()) = std::move(cells);
  }
}

std::vector<std::string> EarlierRecord::columns() const {
  return {header_.begin() + kLeadingColumns, header_.end()};
}

double EarlierRecord::first_step() const { return number(rows_.front()[0]); }
double EarlierRecord::last_step() const { return number(rows_.back()[0]); }

std::optional<double> EarlierRecord::step_showing(double mean_force, double bonding_surface,
                                                  double timestep) const {
  std::optional<double> found;
  for (const Row& row : rows_) {
    const auto shows = [&](const char* name, double value) {
      const std::size_t column = std::find(header_.begin(), header_.end(), name) - header_.begin();
      return column < row.size() && std::abs(number(row[column]) - value) <= 1e-6 * value;
    };
    if (!shows("mean_force", mean_force) || !shows("bonding_surface", bonding_surface)) continue;
    found = number(row[0]);
    if (found == timestep) break;
  }
  return found;
}

// A deck's own dumps may have such names too, so only those that are listed count.
std::set<fs::path> EarlierRecord::snapshots_after(double step) const {
  std::set<fs::path> files;
  for (const std::string& line : finished_lines(folder_ / kSnapshots)) {
    if (step_of(line) <= step) continue;
    const SnapshotFiles snapshot(folder_, static_cast<LAMMPS_NS::bigint>(step_of(line)));
    for (const fs::path& file : {snapshot.particles, snapshot.contacts, snapshot.chamber}) {
      if (fs::exists(file)) files.insert(file);
    }
  }
  return files;
}

fs::path EarlierRecord::set_aside_after(double step) const {
  int count = 1;
  while (fs::exists(folder_ / text("superseded.", count))) ++count;
  fs::path aside = folder_ / text("superseded.", count);
  fs::create_directory(aside);
  for (const char* name : {"run.json", kSteps, kSnapshots}) {
    if (fs::exists(folder_ / name)) fs::copy_file(folder_ / name, aside / name);
  }
  for (const fs::path& file : snapshots_after(step)) fs::rename(file, aside / file.filename());
  return aside;
}

std::optional<fs::path> EarlierRecord::cut_back_to(double step) const {
  const auto is_later = [&](const Row& row) { return number(row[0]) > step; };
  std::optional<fs::path> aside;
  if (std::any_of(rows_.begin(), rows_.end(), is_later)) aside = set_aside_after(step);
  keep_lines_up_to(step, folder_ / kSteps, 1);
  keep_lines_up_to(step, folder_ / kSnapshots, 0);
  return aside;
}

void EarlierRecord::remove_snapshots() const {
  for (const fs::path& file : snapshots_after(-1)) fs::remove(file);
}

}  // namespace powderpress

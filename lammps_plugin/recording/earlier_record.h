#pragma once

#include <filesystem>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace powderpress {

/// What a run folder holds already. It is for the first rank, and throws
/// std::filesystem::filesystem_error.
class EarlierRecord {
 public:
  explicit EarlierRecord(std::filesystem::path folder);

  bool is_empty() const { return rows_.empty(); }

  /// Those of steps.csv, after step and stage.
  std::vector<std::string> columns() const;

  double first_step() const;
  double last_step() const;

  /// The step whose row shows a bed with these measures, which neither walls nor rigid motions
  /// change. Of several it is `timestep`, or else the last.
  std::optional<double> step_showing(double mean_force, double bonding_surface,
                                     double timestep) const;

  /// Cuts the record back to a step. If it went further, it is first saved in a folder within,
  /// whose path is returned.
  std::optional<std::filesystem::path> cut_back_to(double step) const;

  void remove_snapshots() const;

 private:
  using Row = std::vector<std::string>;

  std::set<std::filesystem::path> snapshots_after(double step) const;
  std::filesystem::path set_aside_after(double step) const;

  std::filesystem::path folder_;
  Row header_;
  std::vector<Row> rows_;
};

}  // namespace powderpress

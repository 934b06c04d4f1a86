#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "host/messages.h"
#include "recording/earlier_record.h"

namespace powderpress {

/// A run folder's steps.csv. All methods are collective.
class StepTable {
 public:
  using Fields = std::vector<std::pair<const char*, std::optional<double>>>;

  StepTable(LAMMPS* lmp, std::filesystem::path path) : lmp_(lmp), path_(std::move(path)) {}

  /// Starts the file afresh, with the header for such fields, and removes earlier snapshots.
  void start(const Fields& fields);

  /// Goes on with the file that is there, in its own columns. `fields` describe the present state.
  /// Returns false if there is no file or, unless it is demanded, none that has led to that state.
  bool resume(const Fields& fields, bool is_demanded);

  /// At the start of a later run. Steps are numbered by their timestep, but never go back with it:
  /// after reset_timestep they count on, so that nothing recorded is overwritten.
  void begin_run();

  LAMMPS_NS::bigint step() const;

  void add_row(const std::string& stage, const Fields& fields);

 private:
  double cut_back(const EarlierRecord& record, const Fields& fields, bool is_demanded) const;
  void count_on_from(LAMMPS_NS::bigint last_step);

  LAMMPS* lmp_;
  std::filesystem::path path_;
  std::vector<std::string> columns_;  ///< after step and stage; on the first rank
  LAMMPS_NS::bigint offset_ = 0;      ///< of the step over the timestep
  LAMMPS_NS::bigint last_step_ = 0;
};

}  // namespace powderpress

#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "fix.h"
#include "host/arguments.h"
#include "press/crushing.h"
#include "recording/step_table.h"
#include "state/powder.h"

namespace powderpress {

/// fix record/epb; see docs/commands/fix_record_epb.md and docs/run_folder.md.
class FixRecordEpb : public LAMMPS_NS::Fix {
 public:
  FixRecordEpb(LAMMPS* lmp, int narg, char** arg);

  int setmask() override;
  void init() override;
  void setup(int vflag) override;
  void end_of_step() override;
  void post_run() override;
  int modify_param(int narg, char** arg) override;
  double compute_scalar() override;
  void write_restart(FILE* file) override;
  void restart(char* block) override;

 private:
  void read_keyword(Arguments& arguments);
  bool resume_table();
  void start_table();
  void write_description();
  void follow_diametral_test();
  StepTable::Fields crack_fields() const;
  StepTable::Fields strength_fields() const;
  StepTable::Fields measure() const;
  void take_snapshot();

  std::filesystem::path folder_;
  std::string stage_ = "compaction";
  std::optional<double> friction_;
  bool snapshots_ = true;
  int snapshot_interval_ = 0;
  std::optional<bool> append_;

  std::shared_ptr<Powder> powder_;
  std::optional<StepTable> table_;            ///< from the first run on
  std::optional<CrackDetector> test_;         ///< in the stage of the diametral test
  std::optional<CrackDetector> stored_test_;  ///< of a restart file, until the first run
  bool has_cracked_ = false;                  ///< in that test, under a force that is measurable
  LAMMPS_NS::bigint last_snapshot_ = -1;
};

}  // namespace powderpress

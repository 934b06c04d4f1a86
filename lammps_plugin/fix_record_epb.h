#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "arguments.h"
#include "fix.h"

namespace powderpress {

class FixEpbPowder;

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

 private:
  void read_keyword(Arguments& arguments);
  void write_description();
  void write_row(bool with_header);
  void take_snapshot();

  std::filesystem::path folder_;
  std::string stage_ = "compaction";
  std::optional<double> friction_;
  bool snapshots_ = true;
  int snapshot_interval_ = 0;
  bool append_ = false;

  FixEpbPowder* powder_ = nullptr;
  bool started_ = false;
  LAMMPS_NS::bigint last_snapshot_ = -1;
};

}  // namespace powderpress

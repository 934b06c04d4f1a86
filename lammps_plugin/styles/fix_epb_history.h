#pragma once

#include <memory>

#include "state/powder.h"

namespace powderpress {

/// The internal fix. It holds the per-atom history, and takes the Powder through each run.
class FixEpbHistory : public AtomHistory {
 public:
  FixEpbHistory(LAMMPS* lmp, int narg, char** arg);

  int setmask() override;
  void init() override;
  void setup_post_neighbor() override { post_neighbor(); }
  void min_post_neighbor() override { post_neighbor(); }
  void post_neighbor() override;
  void setup_pre_force(int vflag) override;
  void initial_integrate(int vflag) override;
  void pre_force(int vflag) override;
  void post_run() override;
  void write_restart(FILE* file) override;
  void restart(char* block) override;

 private:
  bool is_needed() const { return !powder_->pairs.empty(); }

  std::shared_ptr<Powder> powder_;
  Roster<AtomHistory>::Seat seat_;
};

}  // namespace powderpress

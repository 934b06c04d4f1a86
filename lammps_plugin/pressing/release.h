#pragma once

#include "pressing/box_stage.h"
#include "pressing/stage.h"

namespace powderpress {

/// Frees a periodic sample from its stresses, as Unload frees a tablet from its walls.
class Release : public Stage {
 public:
  Release(LAMMPS* lmp, const Axes& axes);

  void plan_step() override;
  std::optional<PeriodLoads> period_loads() const override;

 private:
  static constexpr int kSteps = 8;

  std::string task() const override { return "release"; }
  void prepare() override {}
  void prepare_to_go_on() override {}
  void archive_own(Archive& numbers) override;
  bool observe() override { return step_ == kSteps; }
  std::vector<Column> progress() override { return {{"Load", share_left()}}; }
  void report() override { report_damage(); }
  double share_left() const;

  Axes axes_;
  BoxClaim claim_;
  int step_ = 0;
  std::vector<double> first_forces_;  ///< across each period
};

}  // namespace powderpress

#pragma once

#include "press/pulling.h"
#include "pressing/box_stage.h"
#include "pressing/strength_test.h"

namespace powderpress {

class Pull : public StrengthTest {
 public:
  explicit Pull(Arguments& arguments);

  void plan_step() override;
  std::optional<Clamp> clamp() const override;
  std::optional<PeriodLoads> period_loads() const override;

 private:
  std::string task() const override;
  bool lead_up() override;
  void prepare() override;
  void prepare_to_go_on() override;
  void archive_own(Archive& numbers) override;
  void begin();
  double volume_of(const TabletShape& tablet) const;
  void stretch_evenly(double distance);
  double stress() const;
  bool observe() override;
  std::vector<Column> progress() override;
  void report() override;

  int axis_;

  Axes periodic_{};
  std::optional<BoxClaim> claim_;
  double section_ = 0;
  std::optional<Pulling> pulling_;
};

}  // namespace powderpress

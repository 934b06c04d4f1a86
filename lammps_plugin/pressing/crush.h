#pragma once

#include <array>

#include "press/crushing.h"
#include "pressing/strength_test.h"

namespace powderpress {

class Crush : public StrengthTest {
 public:
  explicit Crush(Arguments& arguments);

  void plan_step() override;
  std::optional<Clamp> clamp() const override { return upright_; }

 private:
  std::string task() const override;
  void prepare() override;
  void prepare_to_go_on() override;
  void archive_own(Archive& numbers) override;
  void add_platens();
  double force();
  bool observe() override;
  std::vector<Column> progress() override;
  void report() override;
  void warn_of_shape(const TabletOutline& outline) const;

  double most_squeeze_ = 0.25;
  double friction_ = 0;

  std::array<PlacedWall*, 2> platens_{};
  std::optional<Crushing> crushing_;
  std::optional<Clamp> upright_;
};

}  // namespace powderpress

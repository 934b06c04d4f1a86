#pragma once

#include "pressing/stage.h"

namespace powderpress {

class Eject : public Stage {
 public:
  explicit Eject(Arguments& arguments);

  void plan_step() override;

 private:
  std::string task() const override;
  void prepare() override;
  void prepare_to_go_on() override;
  void archive_own(Archive& numbers) override;
  void withdraw_upper_walls();
  PlacedWall& find_die() const;
  bool observe() override;
  std::vector<Column> progress() override;
  void report() override;

  PlacedWall* punch_;
  double top_ = 0;        ///< of the die
  double thickness_ = 0;  ///< from the punch to the highest particle
  double length_scale_ = 0;
  double stride_ = 0;
  double peak_force_ = 0;
};

}  // namespace powderpress

#pragma once

#include "press/compression.h"
#include "pressing/stage.h"

namespace powderpress {

class Compress : public Stage {
 public:
  explicit Compress(Arguments& arguments);

  void plan_step() override;
  double negligible_force() const override { return is_loose_ ? negligible_force_ : 0; }
  bool reviews_steps() const override;
  Review review_step() override;

 private:
  void read_goal(Arguments& arguments);
  std::string task() const override;
  void prepare() override;
  void prepare_to_go_on() override;
  void archive_own(Archive& numbers) override;
  void check_start();
  void begin();
  void choose_loose_range(const Stroke& now);
  Stroke stroke();
  void steer(const StrokeStep& step);
  bool observe() override;
  std::vector<Column> progress() override;
  void report() override;

  std::vector<PlacedWall*> walls_;
  CompressionGoal goal_;
  double strain_ = 0.015;
  bool may_be_loose_ = true;

  Compression compression_{goal_, strain_};
  bool has_begun_ = false;
  std::vector<double> starts_;  ///< of the walls, in the step in hand

  std::optional<LeastPressure> least_pressure_;
  double jammed_at_ = HUGE_VAL;  ///< the first density at which the bed carried load
  double loose_below_ = 0;       ///< a force on the leading wall
  double negligible_force_ = 0;
  bool is_loose_ = false;
  int loose_steps_ = 0;
  double highest_loose_force_ = 0;
};

}  // namespace powderpress

#pragma once

#include "pressing/stage.h"

namespace powderpress {

class Unload : public Stage {
 public:
  explicit Unload(Arguments& arguments);

  /// Frees a tablet from these walls.
  Unload(LAMMPS* lmp, std::vector<PlacedWall*> walls);

  void plan_step() override;

 private:
  void prepare() override;
  bool opens_die() const { return walls_[0]->side().axis == Side::kRadial; }
  void note_start();
  void keep_punches_in_touch();
  bool observe() override { return step_ == steps_; }
  std::vector<Column> progress() override;
  void report() override;

  std::vector<PlacedWall*> walls_;
  double share_ = 1e-3;  ///< of the first wall's load, at the end
  int steps_ = 8;

  int step_ = 0;
  std::vector<double> first_forces_;
  std::vector<double> last_forces_;
  std::optional<double> first_density_;
};

}  // namespace powderpress

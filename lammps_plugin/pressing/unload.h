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
  std::string task() const override;
  void prepare() override;
  void prepare_to_go_on() override { prepare(); }
  void archive_own(Archive& numbers) override;
  bool opens_die() const { return walls_[0]->side().axis == Side::kRadial; }
  void note_start();
  void note_followers();
  void warn_of_parted_punches();
  bool observe() override { return step_ == steps_; }
  std::vector<Column> progress() override;
  void report() override;
  void report_size();

  std::vector<PlacedWall*> walls_;
  double share_ = 1e-3;  ///< of the first wall's load, at the end
  int steps_ = 8;

  int step_ = 0;
  std::vector<double> first_forces_;
  std::vector<double> last_forces_;
  std::optional<double> first_density_;
  std::map<std::string, double> followers_;  ///< the forces of punches that keep in touch, by ID
};

}  // namespace powderpress

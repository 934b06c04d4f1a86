#pragma once

#include <array>

#include "press/crushing.h"
#include "pressing/stage.h"

namespace powderpress {

class Crush : public Stage {
 public:
  explicit Crush(Arguments& arguments);

  void plan_step() override;

 private:
  std::string task() const override;
  bool lead_up() override;
  void prepare() override;
  void prepare_to_go_on() override;
  void archive_own(Archive& numbers) override;
  bool free_tablet();
  void group_tablet();
  void add_platens();
  BondCount bonds(double y) const;
  double force();
  bool observe() override;
  std::vector<Column> progress() override;
  void report() override;

  double most_squeeze_ = 0.25;
  double friction_ = 0;

  int group_ = 0;
  double chips_ = 0;  ///< as a share of the volume
  std::array<PlacedWall*, 2> platens_{};
  std::optional<Crushing> crushing_;
};

}  // namespace powderpress

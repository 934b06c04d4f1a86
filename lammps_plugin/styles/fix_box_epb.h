#pragma once

#include <memory>

#include "fix.h"
#include "state/powder.h"

namespace powderpress {

/// fix box/epb; see docs/commands/fix_box_epb.md. It is fix quasistatic that moves the box.
class FixBoxEpb : public LAMMPS_NS::Fix {
 public:
  FixBoxEpb(LAMMPS* lmp, int narg, char** arg);

  int setmask() override { return 0; }
  void init() override;
  double compute_vector(int n) override;

 private:
  void check_periodic() const;

  std::shared_ptr<Powder> powder_;
  BoxControl control_;
  Roster<BoxControl>::Seat seat_;
};

}  // namespace powderpress

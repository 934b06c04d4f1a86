#pragma once

#include <memory>

#include "fix.h"
#include "state/powder.h"

namespace powderpress {

/// fix wall/epb; see docs/commands/fix_wall_epb.md. The Powder moves its wall; this applies the
/// wall's forces and tallies them.
class FixWallEpb : public LAMMPS_NS::Fix {
 public:
  FixWallEpb(LAMMPS* lmp, int narg, char** arg);

  void post_constructor() override;
  int setmask() override;
  void init() override;
  void setup_pre_reverse(int eflag, int vflag) override;
  void setup(int vflag) override;
  void min_setup(int vflag) override { setup(vflag); }
  void min_post_force(int vflag) override { tally(vflag, true); }
  void post_force(int vflag) override;
  double compute_scalar() override { return wall_.load().energy; }
  double compute_vector(int n) override;

 private:
  void check_types() const;
  void tally(int vflag, bool applies_forces);

  std::shared_ptr<Powder> powder_;
  PlacedWall wall_;
  WallSet::Seat seat_;
};

}  // namespace powderpress

#pragma once

#include <optional>

#include "bed/contact.h"
#include "fix.h"
#include "wall_command.h"
#include "wall_registry.h"
#include "walls/chamber.h"

namespace powderpress {

class FixEpbPowder;

/// fix wall/epb; see docs/commands/fix_wall_epb.md. FixEpbPowder tells it when to move.
class FixWallEpb : public LAMMPS_NS::Fix {
 public:
  FixWallEpb(LAMMPS* lmp, int narg, char** arg);

  void post_constructor() override;
  int setmask() override;
  void init() override;
  void setup(int vflag) override;
  void min_setup(int vflag) override { setup(vflag); }
  void min_post_force(int vflag) override { post_force(vflag); }
  void post_force(int vflag) override;
  double compute_scalar() override { return load().energy; }
  double compute_vector(int n) override;

  const Wall& wall() const { return wall_; }

  /// Collective. From the last evaluation of forces.
  const WallLoad& load();

  /// The wall as its command places it now, for use outside a run.
  Wall outline() const;

  /// Takes up the wall's identity and last committed position.
  void attach(WallRegistry& registry, const MaterialTable& materials);
  bool is_new() const { return !settled_position_; }

  /// Collective. Evaluates the command for this timestep and moves the wall there.
  void aim();

  /// Moves the wall, or sets its load, a fraction of the way from the last step to this one.
  void set_progress(double fraction);

  /// Turns a pressure into a force on the wall's present area.
  void update_load(const Chamber& chamber);
  bool is_under_pressure() const { return command_.control() == WallCommand::Control::kPressure; }
  bool is_driven() const { return command_.control() != WallCommand::Control::kPosition; }

  /// How far the wall advances on the powder in this step, where that is prescribed.
  double advance() const;

  /// For the solver to place a driven wall.
  void move_to(double position) { wall_.position = position; }

  /// Records the present position as committed, and returns to it.
  void settle(WallRegistry& registry);
  void roll_back();

 private:
  std::string name() const;
  void check_types() const;
  double area_in(const Chamber& chamber) const;
  double position_touching_bed() const;
  double largest_radius() const;
  void apply(const Contact& contact, double damping);

  WallCommand command_;
  FixEpbPowder* powder_ = nullptr;
  const MaterialTable* materials_ = nullptr;
  Wall wall_;
  std::optional<double> settled_position_;
  double region_range_ = 0;
  Vec3 origin_;  ///< at the last aim()
  Vec3 velocity_;

  // The position, force or pressure: at the last step, at this one, and in the present part.
  double start_ = 0;
  double target_ = 0;
  double setting_ = 0;

  bool awaits_setup_ = false;
  WallLoad load_;
  bool load_is_summed_ = true;
};

}  // namespace powderpress

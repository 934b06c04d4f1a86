#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "bed/contact.h"
#include "host/region_wall.h"
#include "state/press_memory.h"
#include "state/wall_command.h"
#include "state/wall_registry.h"
#include "walls/chamber.h"

namespace powderpress {

/// The wall of one fix wall/epb: where it stands, and its way through a timestep.
class PlacedWall {
 public:
  PlacedWall(LAMMPS* lmp, std::string fix_id, int group, const Arguments& arguments);

  const std::string& fix_id() const { return fix_id_; }
  const std::string& name() const { return name_; }
  const Wall& wall() const { return wall_; }
  bool is_under_pressure() const { return command_.control() == WallCommand::Control::kPressure; }
  bool is_driven() const { return command_.control() != WallCommand::Control::kPosition; }
  bool is_region() const { return region_.has_value(); }
  bool is_mesh() const { return command_.is_mesh(); }

  /// Whether the wall turns with friction about one axis, and so has a torque to report.
  bool has_axle() const { return has_axle_; }

  /// Collective. The wall as its command places it now, for use outside a run.
  Wall outline();

  /// Makes a mesh that is a closed body a container.
  void turn_inside_out() { command_.turn_inside_out(); }

  /// Collective. Where the wall would first touch its particles, if it has any and can move.
  std::optional<double> position_touching_bed() const;

  // For press/epb, which overrides the wall's command until the fix is given again.

  /// Claims what the stages had made of the wall before a restart. It is taken up when the wall is
  /// first used, as its variables may be defined later, unless those then have other formulas.
  void inherit(PressMemory& memory) { inherited_ = memory.claim(fix_id_, command_.placement()); }

  /// Comes before a stage does anything to the wall.
  void begin_takeover();

  /// For a restart file.
  Takeover takeover() const;

  /// Marks a wall that a stage has made, by these arguments of the fix command.
  void set_own_fix(std::string arguments) { takeover_.own_fix = std::move(arguments); }

  Side side() const { return command_.side(); }
  int group() const { return group_; }

  /// Collective. Between runs: where the wall was last settled or, failing that, where its command
  /// would start it.
  double resting_position(WallRegistry& registry);

  /// Between runs. Puts the wall there at once, without a load step to take it there.
  void put_at(double position, WallRegistry& registry);

  /// These two hold from the next load step on.
  void steer_to(double position);
  void press_with(double force);

  /// Turns a force that press_with() gave into the position that it has led to.
  void stay_if_steered();

  bool has_let_go() const { return takeover_.has_let_go; }
  void set_let_go(bool has_let_go) { takeover_.has_let_go = has_let_go; }

  void set_top(double top) { command_.set_top(*(takeover_.top = top)); }

  /// Between runs. The wall then touches nothing and closes no chamber, until it is put back.
  void withdraw() { takeover_.is_withdrawn = true; }
  bool is_withdrawn() const { return takeover_.is_withdrawn; }

  /// Collective. Begins a run's set-up, in which variables cannot be read until there are forces.
  /// Meanwhile the wall stands as it was last settled; as far as that is unknown, it acts on
  /// nothing.
  void resume(WallRegistry& registry, const MaterialTable& materials, double largest_radius);

  /// Whether the wall had no past when the run began.
  bool is_new() const { return is_new_; }

  /// Whether resume() leaves nothing to change in the rest of the set-up.
  bool is_constant() const;

  /// Collective. Evaluates the command for this timestep and moves the wall there. A load starts
  /// from `present_load`.
  void aim(const MaterialTable& materials, double present_load);

  /// Collective. The force or pressure with which a driven wall presses, from its force.
  double setting_for(const WallLoad& load, const Chamber& chamber) const;

  /// Moves the wall, or sets its load, a fraction of the way from the last step to this one.
  void set_progress(double fraction);

  /// The wall in its present form, where it was last settled.
  Wall at_rest() const;

  /// Turns a pressure into a force on the wall's present area.
  void update_load(const Chamber& chamber);

  /// Keeps a driven wall still until the next update_load(). Returns its load.
  std::optional<double> suspend_load() { return std::exchange(wall_.load, std::nullopt); }

  /// Collective. How far the wall may advance on the powder in this step, where that is prescribed.
  double advance() const;

  /// How fast the wall came towards a particle that it touches, over the last timestep.
  double approach_speed(const Contact& contact, const Vec3& centre) const;

  /// Measures the wall's turn from here on. See settle_slip().
  void restart_slip() { wall_.turned = 0; }

  /// For the solver to place a driven wall.
  void move_to(double position) { wall_.position = position; }

  /// Records the present place as committed, and returns to it.
  void settle(WallRegistry& registry);
  void roll_back();

  /// Collective. Notes where the particles are, before the deck has a chance to change them.
  void note_bed(WallRegistry& registry) const;

  /// This rank's share of what the particles did to the wall when forces were last evaluated.
  void set_load(const WallLoad& share);

  /// Collective. The sum of those shares.
  const WallLoad& load();

 private:
  void take_up_inheritance();
  std::shared_ptr<const Shape> bare_shape() const;
  double area_in(const Chamber& chamber) const;
  void start_from_setup();
  void aim_turn(double angle);

  LAMMPS* lmp_;
  std::string fix_id_;
  std::string name_;
  int group_;
  WallCommand command_;
  Takeover takeover_;
  std::optional<Takeover> inherited_;
  std::optional<RegionWall> region_;
  double sight_ = 0;  ///< how far from a particle a region is searched

  Wall wall_;
  Coating coating_;
  bool has_form_ = false;  ///< whether the shape and the coating have ever been evaluated
  bool has_axle_ = false;
  bool is_new_ = true;
  bool is_steered_ = false;
  bool bed_has_changed_ = false;  ///< between runs; for the set-up to act on
  std::optional<double> settled_position_;
  double settled_progress_ = 0;
  std::optional<Wall> last_step_;  ///< the wall a timestep ago

  // The position, force or pressure: at the last step, at this one, and in the present part.
  double start_ = 0;
  double target_ = 0;
  double setting_ = 0;
  double progress_ = 1;

  // Of a roll: its angle as last settled, and how far that and its surface go in this step.
  double settled_angle_ = 0;
  double turn_ = 0;
  double surface_travel_ = 0;

  WallLoad load_;
  bool load_is_summed_ = true;
};

}  // namespace powderpress

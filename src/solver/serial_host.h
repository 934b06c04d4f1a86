#pragma once

#include <vector>

#include "solver/step_policy.h"

namespace powderpress {

/// A host for using the solver without LAMMPS: one rank, and no periodic boundaries.
class SerialHost : public SteppingHost {
 public:
  explicit SerialHost(MaterialTable materials, ContactLaw law = ContactLaw());
  SerialHost(const SerialHost&) = delete;
  SerialHost& operator=(const SerialHost&) = delete;

  /// These return the index of what they add.
  int add_particle(const Vec3& centre, double radius, int type = 0, Freedom freedom = kFree,
                   const Vec3& body_force = {});
  int add_wall(std::shared_ptr<const Shape> shape, double position, const Coating& coating = {});

  /// Where a wall goes in the next load step, or the force with which it presses from now on.
  void aim_wall(int wall, double position) { targets_[wall] = position; }
  void load_wall(int wall, double force) { bed_.configuration.walls[wall].load = force; }

  /// How far a wall turns in each load step from now on; see Wall::turned.
  void turn_wall(int wall, double turn) { turns_[wall] = turn; }

  /// Takes a load step, and commits it if it converged. If not, nothing has moved.
  StepOutcome step(const StepSettings& settings = {}) { return drive(settings, nullptr).outcome; }

  /// The same under a controller, which may be null. With `goes_on_after_failure` it commits
  /// anyway.
  SolverReport drive(const StepSettings& settings, StepController* controller);

  /// The contacts of bed() as it is now.
  ContactSet contacts();

  Communicator& communicator() override { return communicator_; }
  void refresh() override;
  const Bed& bed() const override { return bed_; }
  const ContactSet& contact_set() const override { return contact_set_; }
  const Loading& loading() const override { return loading_; }
  const std::vector<GhostOrigin>& ghost_origins() const override { return no_ghosts_; }
  void move_to(const Configuration& configuration) override { bed_.configuration = configuration; }
  void set_progress(double fraction) override;
  double advance_in_radii() override;
  bool is_confined() const override;
  void commit_part() override;
  void roll_back() override;

 private:
  void collect(ContactSet& contacts);

  Communicator communicator_;
  MaterialTable materials_;
  ContactLaw law_;
  Bed bed_;
  ContactSet contact_set_;
  Loading loading_;
  std::vector<GhostOrigin> no_ghosts_;
  std::vector<ContactMemory> memory_;
  Configuration committed_;
  std::vector<double> starts_;
  std::vector<double> targets_;
  std::vector<double> turns_;
  double progress_ = 0;
  double committed_progress_ = 0;
  LoadStepper stepper_;
  SolverReport report_;
};

}  // namespace powderpress

#pragma once

#include <memory>

#include "fix.h"
#include "solving/lammps_host.h"

namespace powderpress {

/// fix quasistatic; see docs/commands/fix_quasistatic.md.
///
/// It solves in post_integrate: prescribed motion has happened by then, and LAMMPS goes on to
/// evaluate forces, tally them and write output, all at equilibrium.
class FixQuasistatic : public LAMMPS_NS::Fix {
 public:
  FixQuasistatic(LAMMPS* lmp, int narg, char** arg);

  int setmask() override;
  void init() override;
  void post_integrate() override;
  void final_integrate() override;
  void post_run() override;
  double compute_vector(int n) override { return report_.values()[n]; }

 private:
  /// A load step in which many contacts formed without friction.
  struct Slide {
    LAMMPS_NS::bigint step;
    double share;
    double force;  ///< the mean of the contacts
  };

  StepSettings settings_for_step();
  bool take_advice(LammpsHost& host);
  void finish_stretching(LammpsHost& host);
  void check_late_changes();
  void stop_atoms();
  void relax_at_end_of_step(LammpsHost& host);
  void warn_of_unfelt_forces(const Loading& loading);
  void note_lost_friction();
  void warn_of_lost_friction();
  std::string describe_failure() const;
  std::optional<std::string> describe_late_force() const;

  StepSettings settings_;
  bool stop_on_failure_ = true;
  bool warned_of_unfelt_forces_ = false;
  std::optional<Slide> slide_;
  LoadStepper stepper_;
  std::shared_ptr<Powder> powder_;
  SolverReport report_;
  Roster<SolverReport>::Seat seat_;
};

}  // namespace powderpress

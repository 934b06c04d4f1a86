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
  void report_failure(LammpsHost& host) const;
  void check_late_changes();
  void stop_atoms();
  void warn_of_unfelt_forces(const Loading& loading);
  void warn_of_lost_friction();
  std::string describe_failure() const;
  std::optional<std::string> describe_late_force() const;

  StepSettings settings_;
  bool warned_of_unfelt_forces_ = false;
  FrictionLoss friction_loss_;
  LoadStepper stepper_;
  std::shared_ptr<Powder> powder_;
  SolverReport report_;
  Roster<SolverReport>::Seat seat_;
};

}  // namespace powderpress

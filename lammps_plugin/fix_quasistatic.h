#pragma once

#include "fix.h"
#include "other_fixes.h"
#include "solver/load_step.h"

namespace powderpress {

class FixEpbPowder;
class LammpsHost;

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
  void post_run() override;
  double compute_vector(int n) override;

  const StepOutcome& outcome() const { return outcome_; }
  double tolerance() const { return settings_.solver.tolerance; }

 private:
  void stop_atoms();
  void relax_at_end_of_step(LammpsHost& host);
  void warn_of_unfelt_forces(const Loading& loading);
  std::string describe_failure() const;

  StepSettings settings_;
  bool stop_on_failure_ = true;
  bool warned_of_unfelt_forces_ = false;
  FixEpbPowder* powder_ = nullptr;
  OtherFixes others_;
  LoadStepper stepper_;
  StepOutcome outcome_;
};

}  // namespace powderpress

#pragma once

#include <string>

#include "host/messages.h"
#include "modify.h"
#include "support/range.h"
#include "update.h"

namespace powderpress {

/// A number in a command, or the equal-style variable that supplies it.
class Quantity {
 public:
  Quantity() = default;
  explicit Quantity(double constant) : constant_(constant) {}
  Quantity(std::string description, std::string variable, Range range)
      : description_(std::move(description)), variable_(std::move(variable)), range_(range) {}

  bool is_constant() const { return variable_.empty(); }

  /// Collective. Fails if the variable is missing, or its value is out of range or differs by rank.
  double value(LAMMPS* lmp) const;

  /// The constant, or the variable's name.
  std::string word() const;

  /// Of the variable and of all that it refers to. It evaluates none of them.
  std::string formulas(LAMMPS* lmp) const;

 private:
  double constant_ = 0;
  std::string description_;
  std::string variable_;
  Range range_ = Range::any();
};

/// Runs an action that evaluates variables, which may invoke computes on this and the next step.
template <class Action>
void with_variables(LAMMPS_NS::LAMMPS* lmp, Action action) {
  lmp->modify->clearstep_compute();
  action();
  lmp->modify->addstep_compute(lmp->update->ntimestep + 1);
}

}  // namespace powderpress

#pragma once

#include "host/output_file.h"
#include "solver/iteration.h"

namespace powderpress {

/// Writes a row for each iteration of the solver; see docs/commands/fix_quasistatic.md. All is
/// collective.
class SolverTrace {
 public:
  /// Starts the file afresh.
  SolverTrace(LAMMPS* lmp, const std::string& path);

  void operator()(const Iteration& iteration);

 private:
  LAMMPS* lmp_;
  OutputFile file_;
  long search_ = 1;
};

}  // namespace powderpress

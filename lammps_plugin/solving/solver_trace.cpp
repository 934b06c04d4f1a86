#include "solving/solver_trace.h"

#include <array>

#include "update.h"

namespace powderpress {

SolverTrace::SolverTrace(LAMMPS* lmp, const std::string& path) : lmp_(lmp), file_(lmp, path) {
  file_.replace(
      "step,search,iteration,kind,residual,exact,damping,share,evaluations,products,"
      "longest_move,agreement,accepted,energy_drop,termination\n");
}

void SolverTrace::operator()(const Iteration& iteration) {
  using Kind = Iteration::Kind;
  constexpr std::array kKinds{"reference", "step", "patch", "shift", "end"};
  constexpr std::array kTerminations{"converged", "maxiter", "collapsed", "not_finite"};
  const std::array state{
      iteration.residual, iteration.is_exact ? 1.0 : 0.0, iteration.damping,
      iteration.share,    iteration.effort.evaluations,   iteration.effort.products};
  const std::array move{iteration.longest_move, iteration.agreement, iteration.accepted,
                        iteration.drop};
  const bool has_move = iteration.kind == Kind::kStep || iteration.kind == Kind::kShift;
  const bool is_end = iteration.kind == Kind::kEnd;
  file_.append(text(lmp_->update->ntimestep, ",", search_, ",", iteration.number, ",",
                    kKinds[static_cast<int>(iteration.kind)], ",", join(state, ","), ",",
                    has_move ? join(move, ",") : ",,,", ",",
                    is_end ? kTerminations[static_cast<int>(iteration.termination)] : "", "\n"));
  if (is_end) ++search_;
}

}  // namespace powderpress

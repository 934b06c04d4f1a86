#include "solver/load_step.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace powderpress {

StepOutcome LoadStepper::take_step(SteppingHost& host, const StepSettings& settings) {
  outcome_ = {};
  const std::uint64_t walls = host.advancing_walls();
  if (std::exchange(advancing_walls_, walls) != walls) forget_last_move();
  if (settings.force_change) {
    take_adaptive_parts(host, settings);
    return outcome_;
  }
  reach(host, settings, 0, 1);
  return outcome_;
}

StepOutcome LoadStepper::refine(SteppingHost& host, const StepSettings& settings) {
  solve_part(host, settings, 0);
  return outcome_;
}

/// History stays frozen throughout, so the parts only lead the search to the same load step's end.
bool LoadStepper::reach(SteppingHost& host, const StepSettings& settings, double from, double to) {
  const Tuning::Parts& tuning = settings.solver.tuning.parts;
  const double advance = (to - from) * host.advance_in_radii();
  const double longest = longest_advance(host, tuning);
  // A stroke of just the longest advance is one part, however its length was rounded.
  const double needed = std::ceil(advance / longest - 1e-9);
  auto parts = static_cast<long>(std::clamp(needed, 1.0, tuning.most_parts));
  for (int attempt = 0;; ++attempt, parts *= tuning.more_on_retry) {
    for (long left = parts - 1; left >= 0; --left) {
      host.set_progress(to - (to - from) * static_cast<double>(left) / static_cast<double>(parts));
      if (!solve_part(host, settings, attempt == 0 ? advance / static_cast<double>(parts) : 0))
        break;
    }
    if (outcome_.converged || attempt == settings.retries) return outcome_.converged;
    host.roll_back();
  }
}

/// Particles that repeat their last move keep ahead of the wall.
double LoadStepper::longest_advance(SteppingHost& host, const Tuning::Parts& tuning) const {
  const bool keeps_ahead = advancing_walls_ != 0 && last_advance_ > 0 &&
                           (scope_of_guess(host) == Guess::kEach || solver_.has_drifted(host));
  return keeps_ahead ? std::clamp(tuning.most_speed_up * last_advance_, tuning.longest_advance,
                                  tuning.longest_steady_advance)
                     : tuning.longest_advance;
}

Guess::Scope LoadStepper::scope_of_guess(const SteppingHost& host) const {
  if (!host.is_confined()) return Guess::kOneBody;
  return was_jammed_ ? Guess::kEach : Guess::kPushed;
}

/// Under a steady stroke, a part starts from the move of the last one.
bool LoadStepper::solve_part(SteppingHost& host, const StepSettings& settings, double advance) {
  const bool is_steady =
      advance > 0 && advance <= settings.solver.tuning.parts.most_speed_up * last_advance_;
  const Guess guess{is_steady ? advance / last_advance_ : 0, scope_of_guess(host), advance};
  Outcome part = solver_.solve(host, settings.solver, guess);
  part.effort.add(outcome_.effort);
  outcome_ = {part, outcome_.parts + 1};
  last_advance_ = part.converged ? advance : 0;
  was_jammed_ = part.is_jammed;
  return part.converged;
}

void LoadStepper::take_adaptive_parts(SteppingHost& host, const StepSettings& settings) {
  const Tuning::Parts& tuning = settings.solver.tuning.parts;
  const double wanted = *settings.force_change;
  if (!reach(host, settings, 0, 0)) return;
  double force = outcome_.reference_force;
  for (double done = 0;;) {
    const double end = done + tuning.longest_last * part_length_ < 1 ? done + part_length_ : 1;
    if (!reach(host, settings, done, end)) return;
    const double change = std::abs(std::log(outcome_.reference_force / force));
    const bool accepted =
        change < tuning.rejected_change * wanted || part_length_ <= tuning.shortest;
    if (!accepted || end < 1 || change > wanted || done == 0) {
      const double growth =
          std::clamp(wanted / std::max(change, 1e-12), tuning.least_growth, tuning.most_growth);
      part_length_ = std::clamp(growth * (end - done), tuning.shortest, 1.0);
    }
    if (!accepted) {
      host.roll_back();
      forget_last_move();
      continue;
    }
    if (end == 1) return;
    host.commit_part();
    done = end;
    force = outcome_.reference_force;
  }
}

}  // namespace powderpress

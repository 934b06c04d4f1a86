#include "solver/load_step.h"

#include <algorithm>
#include <cmath>

namespace powderpress {
namespace {

// A wall that advanced further at once would push particles through each other.
constexpr double kLongestAdvance = 0.5;
constexpr double kMostParts = 1e4;
constexpr double kShortestPart = 1.0 / 1024;

}  // namespace

StepOutcome LoadStepper::take_step(SteppingHost& host, const StepSettings& settings) {
  outcome_ = {};
  if (settings.force_change) {
    take_adaptive_parts(host, settings);
    return outcome_;
  }
  // Only a jammed, confined bed under a steady stroke repeats its last move. Loose particles, or
  // the chips of a free tablet, would coast.
  const double advance = host.advance_in_radii();
  const bool is_steady =
      host.is_confined() && advance > 0 && std::abs(advance - last_advance_) < 0.1 * advance;
  reach(host, settings, 0, 1, is_steady);
  const bool may_repeat = outcome_.converged && outcome_.is_jammed && outcome_.parts == 1;
  last_advance_ = may_repeat ? advance : 0;
  return outcome_;
}

/// History stays frozen throughout, so the parts only guide the search to the same load step's end.
bool LoadStepper::reach(SteppingHost& host, const StepSettings& settings, double from, double to,
                        bool repeat_last_move) {
  const double needed = std::ceil((to - from) * host.advance_in_radii() / kLongestAdvance);
  auto parts = static_cast<long>(std::clamp(needed, 1.0, kMostParts));
  for (int attempt = 0;; ++attempt, parts *= 4) {
    for (long left = parts - 1; left >= 0; --left) {
      host.set_progress(to - (to - from) * static_cast<double>(left) / static_cast<double>(parts));
      Outcome part = solver_.solve(host, settings.solver, repeat_last_move && parts == 1);
      part.effort.add(outcome_.effort);
      outcome_ = {part, outcome_.parts + 1};
      if (!part.converged) break;
    }
    if (outcome_.converged || attempt == settings.retries) return outcome_.converged;
    host.roll_back();
  }
}

void LoadStepper::take_adaptive_parts(SteppingHost& host, const StepSettings& settings) {
  const double wanted = *settings.force_change;
  if (!reach(host, settings, 0, 0)) return;
  double force = outcome_.reference_force;
  for (double done = 0;;) {
    const double end = done + 1.2 * part_length_ < 1 ? done + part_length_ : 1;
    if (!reach(host, settings, done, end)) return;
    const double change = std::abs(std::log(outcome_.reference_force / force));
    const bool accepted = change < 2 * wanted || part_length_ <= kShortestPart;
    if (!accepted || end < 1 || change > wanted || done == 0) {
      const double growth = std::clamp(wanted / std::max(change, 1e-12), 0.25, 2.0);
      part_length_ = std::clamp(growth * (end - done), kShortestPart, 1.0);
    }
    if (!accepted) {
      host.roll_back();
      continue;
    }
    if (end == 1) return;
    host.commit_part();
    done = end;
    force = outcome_.reference_force;
  }
}

}  // namespace powderpress

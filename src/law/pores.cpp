#include "law/pores.h"

#include <algorithm>

namespace powderpress {
namespace {

constexpr double kShortStep = 0.02;
constexpr double kLastStep = 1e-6;  // of Newton's method, which leaves an error of its square

/// exp(-x), by its series where that is as good.
double decay(double x) {
  if (std::abs(x) > kShortStep) return std::exp(-x);
  const double x2 = x * x;
  return (1 - x) + x2 * ((1.0 / 2 - x * (1.0 / 6)) +
                         x2 * ((1.0 / 24 - x * (1.0 / 120)) + x2 * (1.0 / 720 - x * (1.0 / 5040))));
}

double voids_at(const Pores& pores, double closure) {
  return (1 / pores.onset - 1) * decay(closure);
}

/// The work that is left to close pores of this volume altogether, over the strength.
double work_left(double voids, double closure) { return voids * (closure * (closure + 2) + 2); }

}  // namespace

void Pores::validate() const {
  kPorosityRange.check("porosity", porosity);
  kPositive.check("pore_strength", strength);
  kOnsetRange.check("pore_onset", onset);
  kPositive.check("bulk", bulk);
  kFillRange.check("cell_fill", fill);
}

CellLaw::CellLaw(const Pores& pores, double closure, double unit)
    : strength_(pores.strength / unit),
      bulk_(pores.bulk / unit),
      closure_(closure),
      voids_(voids_at(pores, closure)) {}

/// Towards the closure L at which w_P - w(L) + (S / K) L^2 = squeeze.
double CellLaw::newton_step(double squeeze, double closure, double voids) const {
  return (bulk_ * (squeeze - (voids_ - voids)) - strength_ * closure * closure) /
         (bulk_ * voids + 2 * strength_ * closure);
}

double CellLaw::further_closure(double squeeze) const {
  constexpr int kMostIterations = 200;
  // The solid takes no more than the whole squeeze, and no less than the pores cannot.
  const auto if_solid_takes = [&](double share) {
    return std::max(0.0, std::sqrt(share * bulk_ / strength_) - closure_);
  };
  const double most = if_solid_takes(squeeze);
  const double least = squeeze > voids_ ? if_solid_takes(squeeze - voids_) : 0;
  double further = least;
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    const double step = newton_step(squeeze, closure_ + further, voids_ * decay(further));
    further = std::clamp(further + step, least, most);
    if (!(std::abs(step) > kLastStep)) break;
  }
  return further;
}

CellResponse CellLaw::closed_to(double closure, double voids) const {
  const double pressure = strength_ * closure * closure;
  const double hardening = 2 * strength_ * closure;
  const double work = strength_ * (work_left(voids_, closure_) - work_left(voids, closure));
  return {pressure, bulk_ * hardening / (bulk_ * voids + hardening),
          pressure * pressure / (2 * bulk_) + work, closure, voids};
}

CellResponse CellLaw::respond(double squeeze, const CellResponse& near) const {
  if (squeeze <= 0) return {0, 0, 0, closure_, voids_};
  const double elastic = bulk_ * squeeze;
  if (elastic <= strength_ * closure_ * closure_)
    return {elastic, bulk_, elastic * squeeze / 2, closure_, voids_};

  double closure = near.closure;
  double voids = near.voids;
  for (int iteration = 0; iteration < 3 && voids > 0; ++iteration) {
    const double step = newton_step(squeeze, closure, voids);
    if (!(std::abs(step) < kShortStep)) break;
    closure += step;
    voids *= decay(step);
    if (std::abs(step) < kLastStep) return closed_to(closure, voids);
  }
  const double further = further_closure(squeeze);
  return closed_to(closure_ + further, voids_ * decay(further));
}

double densification(const Pores& pores, double closure) {
  return 1 / (pores.onset * (1 + voids_at(pores, closure)));
}

}  // namespace powderpress

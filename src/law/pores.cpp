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

double voids_at(const Pores& pores, double strain) { return (1 / pores.onset - 1) * decay(strain); }

/// The work that is left to close pores of this volume altogether, over the strength.
double work_left(double voids, double strain) { return voids * (strain * (strain + 2) + 2); }

}  // namespace

void Pores::validate() const {
  kPorosityRange.check("porosity", porosity);
  kPositive.check("pore_strength", strength);
  kOnsetRange.check("pore_onset", onset);
  kPositive.check("bulk", bulk);
  kFillRange.check("cell_fill", fill);
}

CellLaw::CellLaw(const Pores& pores, double strain, double unit)
    : strength_(pores.strength / unit),
      bulk_(pores.bulk / unit),
      strain_(strain),
      voids_(voids_at(pores, strain)) {}

/// Towards the pore strain L at which w_P - w(L) + (S / K) L^2 = squeeze.
double CellLaw::newton_step(double squeeze, double strain, double voids) const {
  return (bulk_ * (squeeze - (voids_ - voids)) - strength_ * strain * strain) /
         (bulk_ * voids + 2 * strength_ * strain);
}

double CellLaw::further_strain(double squeeze) const {
  constexpr int kMostIterations = 200;
  // The solid takes no more than the whole squeeze, and no less than the pores cannot.
  const auto if_solid_takes = [&](double share) {
    return std::max(0.0, std::sqrt(share * bulk_ / strength_) - strain_);
  };
  const double most = if_solid_takes(squeeze);
  const double least = squeeze > voids_ ? if_solid_takes(squeeze - voids_) : 0;
  double further = least;
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    const double step = newton_step(squeeze, strain_ + further, voids_ * decay(further));
    further = std::clamp(further + step, least, most);
    if (!(std::abs(step) > kLastStep)) break;
  }
  return further;
}

CellResponse CellLaw::closed_to(double strain, double voids) const {
  const double pressure = strength_ * strain * strain;
  const double hardening = 2 * strength_ * strain;
  const double work = strength_ * (work_left(voids_, strain_) - work_left(voids, strain));
  return {pressure, bulk_ * hardening / (bulk_ * voids + hardening),
          pressure * pressure / (2 * bulk_) + work, strain, voids};
}

CellResponse CellLaw::respond(double squeeze, const CellResponse& near) const {
  if (squeeze <= 0) return {0, 0, 0, strain_, voids_};
  const double elastic = bulk_ * squeeze;
  if (elastic <= strength_ * strain_ * strain_)
    return {elastic, bulk_, elastic * squeeze / 2, strain_, voids_};

  double strain = near.pore_strain();
  double voids = near.voids;
  for (int iteration = 0; iteration < 3 && voids > 0; ++iteration) {
    const double step = newton_step(squeeze, strain, voids);
    if (!(std::abs(step) < kShortStep)) break;
    strain += step;
    voids *= decay(step);
    if (std::abs(step) < kLastStep) return closed_to(strain, voids);
  }
  const double further = further_strain(squeeze);
  return closed_to(strain_ + further, voids_ * decay(further));
}

double densification(const Pores& pores, double strain) {
  return 1 / (pores.onset * (1 + voids_at(pores, strain)));
}

}  // namespace powderpress

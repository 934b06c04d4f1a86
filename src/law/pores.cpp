#include "law/pores.h"

#include <algorithm>

#include "support/elementary.h"

namespace powderpress {
namespace {

constexpr int kMostIterations = 200;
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
  kNestingRange.check("nesting", nesting);
  if (bond_growth != 0) kBondGrowthRange.check("bond_growth", bond_growth);
}

void FaceSurvey::add(double area, double ease, double level) {
  constexpr double kClosed = 50;  // a pore strain that leaves nothing, and does not underflow
  area_ += area;
  if (ease <= 1) {
    own_area_ += area;
    return;
  }
  const double voids = area * std::exp(-std::min(ease * level, kClosed));
  soft_voids_ += voids;
  eased_voids_ += ease * voids;
}

// Several softer materials count as the one that closes their pores as fast just now.
SharedPores FaceSurvey::share_out(double lead) const {
  if (soft_voids_ == 0) return {0, 0, lead};
  return {std::max(1 - own_area_ / area_ * std::exp(lead), 0.0), eased_voids_ / soft_voids_, lead};
}

CellLaw::CellLaw(const Pores& pores, double strain, double unit, const SharedPores& shared)
    : strength_(pores.strength / unit),
      bulk_(pores.bulk / unit),
      level_(strain - shared.lead),
      voids_(voids_at(pores, strain)),
      shared_(shared) {}

/// Towards the level L at which w_P - w(L) + (S / K) L^2 = squeeze.
double CellLaw::newton_step(double squeeze, double level, double voids) const {
  return (bulk_ * (squeeze - (voids_ - voids)) - strength_ * level * level) /
         (bulk_ * voids + 2 * strength_ * level);
}

double CellLaw::further_strain(double squeeze) const {
  // The solid takes no more than the whole squeeze, and no less than the pores cannot.
  const auto if_solid_takes = [&](double share) {
    return std::max(0.0, std::sqrt(share * bulk_ / strength_) - level_);
  };
  const double most = if_solid_takes(squeeze);
  const double least = squeeze > voids_ ? if_solid_takes(squeeze - voids_) : 0;
  double further = least;
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    const double step = newton_step(squeeze, level_ + further, voids_ * decay(further));
    further = std::clamp(further + step, least, most);
    if (!(std::abs(step) > kLastStep)) break;
  }
  return further;
}

CellResponse CellLaw::closed_to(double level, double voids) const {
  const double pressure = strength_ * level * level;
  const double hardening = 2 * strength_ * level;
  const double work = strength_ * (work_left(voids_, level_) - work_left(voids, level));
  return {pressure, bulk_ * hardening / (bulk_ * voids + hardening),
          pressure * pressure / (2 * bulk_) + work, level + shared_.lead, voids};
}

CellLaw::Voids CellLaw::voids_left(double level) const {
  return {(1 - shared_.share) * voids_ * decay(level - level_),
          shared_.share * voids_ * decay(shared_.ease * (level - level_))};
}

// Newton's method, within a bracket that it halves whenever a step would leave it.
double CellLaw::level_of_shared(double squeeze, double guess) const {
  double low = level_;
  double high = std::sqrt(squeeze * bulk_ / strength_);
  double level = std::clamp(guess, low, std::max(low, high));
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    const auto [own, shared] = voids_left(level);
    const double lack = bulk_ * (squeeze - (voids_ - own - shared)) - strength_ * level * level;
    const double step = lack / (bulk_ * (own + shared_.ease * shared) + 2 * strength_ * level);
    if (!(shared_.ease * std::abs(step) > kLastStep)) return level + step;
    (lack > 0 ? low : high) = level;
    level = level + step > low && level + step < high ? level + step : (low + high) / 2;
  }
  return level;
}

CellResponse CellLaw::shared_closed_to(double level) const {
  const double ease = shared_.ease;
  const auto [own, shared] = voids_left(level);
  const double pressure = strength_ * level * level;
  const double hardening = 2 * strength_ * level;
  const double own_work = work_left((1 - shared_.share) * voids_, level_) - work_left(own, level);
  const double shared_work =
      work_left(shared_.share * voids_, ease * level_) - work_left(shared, ease * level);
  const double voids = std::max(own + shared, kTiny<double>);
  const double further = std::max(std::log(voids_ / voids), level - level_);
  return {pressure, bulk_ * hardening / (bulk_ * (own + ease * shared) + hardening),
          pressure * pressure / (2 * bulk_) + strength_ * (own_work + shared_work / (ease * ease)),
          level_ + shared_.lead + further, voids};
}

CellResponse CellLaw::respond(double squeeze, const CellResponse& near) const {
  const double strain = level_ + shared_.lead;
  if (squeeze <= 0) return {0, 0, 0, strain, voids_};
  const double elastic = bulk_ * squeeze;
  if (elastic <= strength_ * level_ * level_)
    return {elastic, bulk_, elastic * squeeze / 2, strain, voids_};
  if (shared_.share > 0)
    return shared_closed_to(level_of_shared(squeeze, std::sqrt(near.pressure / strength_)));

  double level = near.pore_strain() - shared_.lead;
  double voids = near.voids;
  for (int iteration = 0; iteration < 3 && voids > 0; ++iteration) {
    const double step = newton_step(squeeze, level, voids);
    if (!(std::abs(step) < kShortStep)) break;
    level += step;
    voids *= decay(step);
    if (std::abs(step) < kLastStep) return closed_to(level, voids);
  }
  const double further = further_strain(squeeze);
  return closed_to(level_ + further, voids_ * decay(further));
}

double densification(const Pores& pores, double strain) {
  return 1 / (pores.onset * (1 + voids_at(pores, strain)));
}

}  // namespace powderpress

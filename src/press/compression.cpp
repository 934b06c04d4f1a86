#include "press/compression.h"

#include <algorithm>
#include <array>

namespace powderpress {
namespace {

/// A step is planned to raise the force by at most this share of the goal, and is taken again if it
/// does so by more than twice that. Only a tablet that is pressed a second time is so stiff.
constexpr double kLargestRise = 0.125;

constexpr double kRounding = 1e-9;

}  // namespace

std::optional<double> Compression::final_force(const Stroke& now) const {
  if (goal_.kind == CompressionGoal::kDensity) return std::nullopt;
  return goal_.value * (goal_.kind == CompressionGoal::kPressure ? now.area : 1);
}

double Compression::progress(const Stroke& now) const {
  const std::optional<double> force = final_force(now);
  return force ? now.force / *force : now.density / goal_.value;
}

bool Compression::is_done(const Stroke& now) const {
  return is_last_ || progress(now) > 1 - kRounding;
}

StrokeStep Compression::plan(const Stroke& now) {
  double advance = strain_ * now.gap / now.closing_rate;
  step_ = {};
  if (const std::optional<double> force = final_force(now)) {
    const double travel = start_ ? (start_->gap - now.gap) / now.closing_rate : 0;
    const double stiffness = travel > 0 ? (now.force - start_->force) / travel : 0;
    if (stiffness > 0) advance = std::min(advance, kLargestRise * *force / stiffness);
    is_last_ = now.force + 1.2 * stiffness * advance > *force;
    if (is_last_) step_.force = force;
    step_.advance = is_last_ ? (*force - now.force) / stiffness : advance;
  } else {
    const double left = (1 - now.density / goal_.value) / now.shrinking_rate;
    step_.advance = left / std::max(1.0, std::ceil(left / advance));
  }
  start_ = now;
  return step_;
}

std::optional<StrokeStep> Compression::revise(const Stroke& tried) {
  const std::optional<double> force = final_force(tried);
  if (!force || step_.force) return std::nullopt;
  const double ceiling = std::min(*force, start_->force + 2 * kLargestRise * *force);
  if (tried.force <= ceiling) return std::nullopt;
  is_last_ = ceiling == *force;
  step_ = {step_.advance * (ceiling - start_->force) / (tried.force - start_->force), ceiling};
  return step_;
}

LeastPressure::LeastPressure(const Bed& bed, Communicator& communicator) {
  enum { kCount, kRadius, kSquare, kCube, kSolid, kSums };
  std::array<double, kSums> sums{};
  std::vector<double> is_present(bed.materials->types());
  for (int i = 0; i < bed.owned; ++i) {
    const double r = bed.configuration.radius[i];
    sums = {i + 1.0, sums[kRadius] + r, sums[kSquare] + r * r, sums[kCube] + r * r * r,
            sums[kSolid] + bed.materials->solid_volume(bed.type[i], r)};
    is_present[bed.type[i]] = 1;
  }
  communicator.sum_each(sums);
  communicator.sum_each(is_present);
  packing_per_density_ = sphere_volume(1) * sums[kCube] / sums[kSolid];
  evenness_ = sums[kRadius] / sums[kCount] * sums[kSquare] / sums[kCube];
  for (int type = 0; type < bed.materials->types(); ++type) {
    if (is_present[type] > 0) interfaces_.push_back(bed.materials->between(type, type));
  }
}

// Equal spheres jam by a packing of 0.64, and a wide range of sizes may go on rearranging for long.
// From there on, six contacts to a particle, all pressed alike, would carry 6 packing P / (4 pi
// R^2). Beds carry most of that.
double LeastPressure::at(double density, double jammed_at) const {
  constexpr double kLatestJamming = 0.64;
  constexpr double kSafety = 0.6;
  const double packing = packing_per_density_ * density;
  const double jamming =
      1 - evenness_ * (1 - std::min(kLatestJamming, packing_per_density_ * jammed_at));
  if (!(packing > jamming)) return 0;
  const History pressed{2 * (1 - std::cbrt(jamming / packing)), false};
  double force = HUGE_VAL;
  for (const Interface& interface : interfaces_)
    force = std::min(force, freeze(interface, 0.5, pressed).peak_force);
  return kSafety * 6 * packing * force / (4 * kPi);
}

}  // namespace powderpress

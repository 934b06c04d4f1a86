#include "law/pull_off.h"

#include <cmath>

#include "support/range.h"

namespace powderpress {
namespace {

/// Where `holds` turns from true, as it is at `low`, to false, as it is at `high`.
template <class Predicate>
double bisect(double low, double high, Predicate holds) {
  constexpr int kBisections = 60;
  for (int i = 0; i < kBisections; ++i) {
    const double middle = (low + high) / 2;
    (holds(middle) ? low : high) = middle;
  }
  return low;
}

// An error can change sign as xi grows, so its first crossing is bracketed by a scan from below.
double xi_limit(double chi, double error, double PullOff::*quantity) {
  constexpr double kGrowth = 1.1;
  const auto is_within = [&](double xi) {
    return std::abs(pull_off_error(chi, xi).*quantity) <= error;
  };
  // Both errors are of the order of xi / (1 - a_C / a_P), or less.
  double low = 0;
  double high = 0.01 * error * (1 - pull_off(chi, 0).radius);
  while (is_within(high)) {
    if (high == 1) return 1;
    low = high;
    high = std::min(kGrowth * high, 1.0);
  }
  return bisect(low, high, is_within);
}

}  // namespace

PullOff pull_off(double chi, double xi) {
  const double bond = std::sqrt(kPositive.up_to(1e9).check("chi", chi));
  const double scale = std::pow(1 + kNonNegative.up_to(1).check("xi", xi), 2);

  // With alpha = a / a_P, the tension is largest where dP / d gamma changes sign.
  const auto softens = [&](double alpha) {
    const double crack = 1 - alpha;
    const double regularisation =
        scale * (crack * crack + xi * (1 - 5 * alpha / 3)) / ((crack + xi) * (crack + xi));
    return alpha * std::sqrt(alpha) <
           3 * kPi / 8 * bond * regularisation * std::sqrt(1 - alpha * alpha);
  };
  const double alpha = bisect(0, 1, softens);
  const double push = 2 / kPi * (std::asin(alpha) - alpha * std::sqrt(1 - alpha * alpha));
  const double pull = bond * scale * alpha * std::sqrt(alpha) * (1 - alpha) / (1 - alpha + xi);
  return {alpha, pull - push};
}

PullOff pull_off_error(double chi, double xi) {
  const PullOff exact = pull_off(chi, 0);
  const PullOff regularised = pull_off(chi, xi);
  return {regularised.radius / exact.radius - 1, regularised.force / exact.force - 1};
}

PullOff xi_limits(double chi, double error) {
  Range::from(1e-6).up_to(1).check("the error", error);
  return {xi_limit(chi, error, &PullOff::radius), xi_limit(chi, error, &PullOff::force)};
}

}  // namespace powderpress

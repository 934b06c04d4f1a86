#include "fill/size_distribution.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "support/range.h"
#include "support/vec3.h"

namespace powderpress {
namespace {

constexpr int kClasses = 256;
constexpr double kScoreOfD90 = 1.2815515655446004;
constexpr double kScoreOfD99 = 2.3263478740408408;

double normal_fraction_below(double score) { return std::erfc(-score / std::sqrt(2.0)) / 2; }

double inverse_cube(double diameter) { return 1 / (diameter * diameter * diameter); }

/// The mean of 1 / d^3 over log d.
double mean_inverse_cube(const SizeDistribution::Class& size) {
  if (size.largest == size.smallest) return inverse_cube(size.smallest);
  return (inverse_cube(size.smallest) - inverse_cube(size.largest)) /
         (3 * std::log(size.largest / size.smallest));
}

}  // namespace

SizeDistribution::SizeDistribution(std::vector<Class> classes)
    : classes_(std::move(classes)), particles_below_{0} {
  double mass = 0;
  for (const Class& size : classes_) mass += size.mass;
  kPositive.check("the total mass on the sieves", mass);
  for (const Class& size : classes_) {
    particles_below_.push_back(particles_below_.back() +
                               size.mass / mass * mean_inverse_cube(size) * 6 / kPi);
  }
}

SizeDistribution SizeDistribution::single(double diameter) {
  kPositive.check("the diameter", diameter);
  return SizeDistribution({{diameter, diameter, 1}});
}

SizeDistribution SizeDistribution::uniform(double smallest, double largest) {
  kPositive.check("the smallest diameter", smallest);
  Range::above(smallest).check("the largest diameter", largest);
  const double width = (largest - smallest) / kClasses;
  std::vector<Class> classes;
  for (int k = 0; k < kClasses; ++k) {
    Class size{smallest + k * width, smallest + (k + 1) * width, 0};
    size.mass = 1 / mean_inverse_cube(size);
    classes.push_back(size);
  }
  return SizeDistribution(classes);
}

SizeDistribution SizeDistribution::log_normal(double median, double geometric_deviation) {
  kPositive.check("D50", median);
  Range::from(1).check("the geometric standard deviation", geometric_deviation);
  const double spread = std::pow(geometric_deviation, kScoreOfD90);
  return percentiles(median / spread, median, median * spread);
}

SizeDistribution SizeDistribution::percentiles(double d10, double d50, double d90) {
  kPositive.check("D10", d10);
  Range::from(d10).check("D50", d50);
  Range::from(d50).check("D90", d90);
  const auto diameter = [&](double score) {
    return d50 * std::pow(score < 0 ? d50 / d10 : d90 / d50, score / kScoreOfD90);
  };
  const double tail = normal_fraction_below(-kScoreOfD99);
  std::vector<Class> classes{{diameter(-kScoreOfD99), diameter(-kScoreOfD99), tail}};
  for (int k = 0; k < kClasses; ++k) {
    const double low = kScoreOfD99 * (2.0 * k / kClasses - 1);
    const double high = kScoreOfD99 * (2.0 * (k + 1) / kClasses - 1);
    classes.push_back(
        {diameter(low), diameter(high), normal_fraction_below(high) - normal_fraction_below(low)});
  }
  classes.push_back({diameter(kScoreOfD99), diameter(kScoreOfD99), tail});
  return SizeDistribution(classes);
}

SizeDistribution SizeDistribution::sieves(const std::vector<double>& openings,
                                          const std::vector<double>& retained) {
  if (openings.size() != retained.size() + 1) {
    throw std::invalid_argument("a sieve table needs one opening more than it has masses");
  }
  std::vector<Class> classes;
  for (std::size_t k = 0; k < retained.size(); ++k) {
    classes.push_back({kPositive.check("a sieve opening", openings[k]),
                       Range::above(openings[k]).check("the next sieve opening", openings[k + 1]),
                       kNonNegative.check("the mass on a sieve", retained[k])});
  }
  return SizeDistribution(classes);
}

std::vector<std::pair<double, SizeDistribution>> SizeDistribution::modes() const {
  const auto is_empty = [](const Class& size) { return size.mass == 0; };
  const auto mass_of = [](auto first, auto last) {
    return std::accumulate(first, last, 0.0,
                           [](double sum, const Class& size) { return sum + size.mass; });
  };
  std::vector<std::pair<double, SizeDistribution>> modes;
  for (auto first = classes_.begin(); first != classes_.end();) {
    const auto last = std::find_if(first, classes_.end(), is_empty);
    if (last != first) {
      modes.emplace_back(mass_of(first, last) / mass_of(classes_.begin(), classes_.end()),
                         SizeDistribution({first, last}));
    }
    first = std::find_if_not(last, classes_.end(), is_empty);
  }
  return modes;
}

double SizeDistribution::diameter_at(double fraction) const {
  const double count = fraction * particles_below_.back();
  const auto above = std::upper_bound(particles_below_.begin(), particles_below_.end() - 1, count);
  const Class& size = classes_[above - particles_below_.begin() - 1];
  if (size.largest == size.smallest || *above == above[-1]) return size.smallest;
  // Within a class, the number of particles is linear in 1 / d^3.
  const double within = (count - above[-1]) / (*above - above[-1]);
  return 1 / std::cbrt((1 - within) * inverse_cube(size.smallest) +
                       within * inverse_cube(size.largest));
}

}  // namespace powderpress

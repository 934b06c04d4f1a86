#pragma once

#include <utility>
#include <vector>

namespace powderpress {

/// A distribution of particle diameters. Each factory throws std::invalid_argument for values that
/// describe none.
class SizeDistribution {
 public:
  /// The mass between two diameters, spread evenly over the logarithm of the diameter.
  struct Class {
    double smallest;
    double largest;
    double mass;
  };

  static SizeDistribution single(double diameter);

  /// Equal numbers of particles per unit of diameter.
  static SizeDistribution uniform(double smallest, double largest);

  /// By mass. The finest and the coarsest 1 % are given the diameters D1 and D99.
  static SizeDistribution log_normal(double median, double geometric_deviation);

  /// As log_normal(), with its own width on each side of the median.
  static SizeDistribution percentiles(double d10, double d50, double d90);

  /// `retained[k]` is the mass that passed opening k + 1 and stayed on opening k; openings rise.
  static SizeDistribution sieves(const std::vector<double>& openings,
                                 const std::vector<double>& retained);

  /// The diameter that a given fraction of the particles, by number, stay under.
  double diameter_at(double fraction) const;

  double mean_volume() const { return 1 / particles_below_.back(); }
  double smallest() const { return classes_.front().smallest; }
  double largest() const { return classes_.back().largest; }

  /// The parts between empty sieves, from the finest up, each with its share of the mass.
  std::vector<std::pair<double, SizeDistribution>> modes() const;

 private:
  explicit SizeDistribution(std::vector<Class> classes);

  std::vector<Class> classes_;
  std::vector<double> particles_below_;  ///< per unit of solid volume, at each class boundary
};

}  // namespace powderpress

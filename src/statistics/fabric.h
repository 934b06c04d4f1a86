#pragma once

#include <array>
#include <vector>

#include "bed/contact_set.h"
#include "support/communicator.h"

namespace powderpress {

/// How contacts and their forces are distributed over the angle theta from the z axis.
///
/// A distribution is written 1 + c2 P2 + c4 P4 + c6 P6 + c8 P8 in Legendre polynomials of
/// cos(theta). Without contacts, everything is zero.
struct Fabric {
  static constexpr int kDefaultBins = 18;
  using Coefficients = std::array<double, 4>;

  /// Each quantity is one where the bed is isotropic, but normals_per_angle, which is then
  /// 4 sin(theta) / pi.
  struct Bin {
    double theta = 0;  ///< of the bin's middle, in degrees
    double normals = 0;
    double normals_per_angle = 0;
    double force = 0;
  };

  Coefficients normals{};            ///< contacts per solid angle
  Coefficients force{};              ///< mean |P| of the contacts that point along theta
  Coefficients normals_per_angle{};  ///< contacts per unit of theta
  double mean_force = 0;             ///< the mean of the fitted |P| over all directions
  std::vector<Bin> bins;             ///< equal steps of theta from 0 to 90 degrees

  /// Collective. Over the loaded pairs within a group.
  static Fabric of(const Bed& bed, const ContactSet& contacts, int group, int bins,
                   Communicator& communicator);
};

/// Gathers contacts into a Fabric.
class FabricSums {
 public:
  explicit FabricSums(int bins);

  void add(double cosine, double force);

  /// Collective.
  Fabric finish(Communicator& communicator);

 private:
  static constexpr int kTerms = 5;

  std::array<double, kTerms * kTerms> products_{};  ///< of P_k P_l
  std::array<double, kTerms> force_{};              ///< of |P| P_l
  std::array<double, kTerms> sine_{};               ///< of sin(theta) P_l
  std::vector<double> bin_count_;
  std::vector<double> bin_force_;
};

}  // namespace powderpress

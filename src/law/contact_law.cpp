#include "law/contact_law.h"

#include <array>

namespace powderpress {

double largest_reach(const Interface& interface, double radius) {
  // With u = a_P / radius, reach / radius = recovery u^(1 + 1/m) - u^2 / (2 c^2). A flat cannot
  // outgrow its particle, whose radius is at most twice the effective one.
  constexpr double kWidestFlat = 2;
  const double recovery = 0.75 * interface.hardness / interface.modulus;
  const double power = 1 + 1 / interface.m;
  const double stationary =
      interface.m > 1 ? std::pow(recovery * power * interface.c2, 1 / (2 - power)) : kWidestFlat;
  const double u = std::min(stationary, kWidestFlat);
  return radius * std::max(0.0, recovery * std::pow(u, power) - u * u / (2 * interface.c2));
}

// The bond's work has no closed form. Against the angle acos(s) it is smooth at both ends, so a
// cubic Hermite spline through values from Gauss-Legendre quadrature serves.
ContactLaw::ContactLaw(double xi) : xi_(Range::from(0).up_to(1).check("xi", xi)) {
  constexpr double kWidth = kPi / 2 / kIntervals;
  constexpr double kGaussNode = 0.38729833462074170;  // sqrt(3/5) / 2
  const auto slope = [&](double position) {
    const double angle = position * kWidth;
    return kWidth * std::sin(angle) * bond_shape(std::cos(angle), std::sin(angle)).pull;
  };
  auto& [spline, rounded_spline] = work_splines_;
  double value = 0;
  for (int i = 0; i <= kIntervals; ++i) {  // one interval spare, for an angle rounded up to pi/2
    const double middle = i + 0.5;
    const double rise =
        (5 * slope(middle - kGaussNode) + 8 * slope(middle) + 5 * slope(middle + kGaussNode)) / 18;
    const double left = slope(i);
    const double right = slope(i + 1);
    const std::array cubic{value, left, 3 * rise - 2 * left - right, left + right - 2 * rise};
    spline.insert(spline.end(), cubic.begin(), cubic.end());
    value += rise;
  }
  rounded_spline.assign(spline.begin(), spline.end());
}

}  // namespace powderpress

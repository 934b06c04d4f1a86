#include "press/breaking.h"

#include <algorithm>
#include <iomanip>

#include "support/text.h"
#include "support/vec3.h"

namespace powderpress {
namespace {

// In diameters. Pitt's formula misses the flat one by up to a fifth as the cup vanishes, so it
// takes over gradually, up to a cup as deep as that of a shallow concave punch.
constexpr double kShallowCup = 0.03;
constexpr double kDeepestCup = 0.2;
constexpr double kThinnestBand = 0.1;
constexpr double kThickestBand = 0.3;
constexpr double kKnifeEdge = 0.06;  // below it the formula would fall to zero

constexpr double kElongated = 1.7;  // length over width
constexpr double kNearlyRound = 1.02;

// A spherical cup fills half of the cylinder around it, and that of a capsule under two thirds.
constexpr double kFullestDome = 0.72;

double share_of_way(double value, double from, double to) {
  return std::clamp((value - from) / (to - from), 0.0, 1.0);
}

}  // namespace

TabletOutline TabletOutline::of(double length, double width, double thickness, double band,
                                double mean_thickness) {
  if (mean_thickness - band < kFullestDome * (thickness - band))
    return {length, width, thickness, band};
  return {length, width, mean_thickness, mean_thickness};
}

double TabletOutline::section() const {
  const double flat = kPi / 2 * width * (thickness + band) / 2;
  const double convex = kPi / 10 * width * width *
                        ((2.84 * thickness + 3.15 * band) / width -
                         0.126 * thickness / std::max(band, kKnifeEdge * width) + 0.01);
  const double doming = share_of_way((thickness - band) / 2 / width, 0, kShallowCup);
  const double elongation = share_of_way(length / width, 1, kElongated);
  return (flat + doming * (convex - flat)) / (1 - elongation / 3);
}

std::optional<std::string> TabletOutline::doubt() const {
  const double cup = (thickness - band) / 2 / width;
  const auto shown = std::setprecision(2);
  if (width > kNearlyRound * length)
    return "the platens load it across its width, and the formula is for a load along its length";
  if (length > kNearlyRound * width && length < kElongated * width) {
    return text("it is ", shown, length / width,
                " times as long as wide, and the formula for oblong tablets holds from ",
                kElongated);
  }
  if (cup > kDeepestCup)
    return text("its cups are ", shown, cup, " of its width deep, and the formula holds up to ",
                kDeepestCup);
  if (cup > kShallowCup / 2 && (band < kThinnestBand * width || band > kThickestBand * width)) {
    return text("its band is ", shown, band / width, " of its width, and the formula for convex ",
                "tablets holds from ", kThinnestBand, " to ", kThickestBand);
  }
  return std::nullopt;
}

bool is_oval_or_oblong(double one_side, double other_side, double area) {
  const double width = std::min(one_side, other_side);
  const double ellipse = kPi / 4 * one_side * other_side;
  const double capsule = one_side * other_side - (1 - kPi / 4) * width * width;
  return area > 0.97 * ellipse && area < 1.02 * capsule;
}

}  // namespace powderpress

#pragma once

// What the unit tests share.

#include <gtest/gtest.h>

#include <cmath>
#include <memory>
#include <stdexcept>
#include <string>

#include "fill/random.h"
#include "law/material.h"
#include "support/text.h"
#include "support/vec3.h"
#include "walls/wall.h"

namespace powderpress {

inline Material make_material(double youngs_modulus, double poisson_ratio, double kappa, double m,
                              double toughness) {
  Material material{youngs_modulus, poisson_ratio, kappa, m};
  material.set_toughness(toughness);
  return material;
}

/// Materials 1 and 2 of Gonzalez (2019).
inline Material soft_material() { return make_material(5e9, 0.25, 150e6, 2, 1.26e6); }
inline Material hard_material() { return make_material(30e9, 0.25, 900e6, 2, 6.19e6); }

template <class Geometry>
Wall wall_at(double position, const Geometry& shape) {
  Wall wall;
  wall.shape = std::make_shared<Geometry>(shape);
  wall.position = position;
  return wall;
}

inline double log_uniform(Random& random, double low, double high) {
  return low * std::pow(high / low, random.uniform());
}

inline Vec3 random_direction(Random& random) {
  const double z = random.uniform(-1, 1);
  const double azimuth = random.uniform(0, 2 * kPi);
  const double sine = std::sqrt(1 - z * z);
  return {sine * std::cos(azimuth), sine * std::sin(azimuth), z};
}

/// By the two-point Gauss rule, which never evaluates the ends.
template <class Function>
double integral(Function function, double from, double to, int intervals = 2000) {
  const double width = (to - from) / intervals;
  const double offset = width / std::sqrt(12.0);
  double sum = 0;
  for (int i = 0; i < intervals; ++i) {
    const double middle = from + (i + 0.5) * width;
    sum += function(middle - offset) + function(middle + offset);
  }
  return sum * width / 2;
}

inline testing::AssertionResult is_near(const Vec3& actual, const Vec3& expected,
                                        double tolerance) {
  if (norm(actual - expected) <= tolerance) return testing::AssertionSuccess();
  return testing::AssertionFailure()
         << text("(", actual.x, ", ", actual.y, ", ", actual.z, ") is ", norm(actual - expected),
                 " from (", expected.x, ", ", expected.y, ", ", expected.z, ")");
}

/// Whether `action` throws std::invalid_argument with `words` in its message.
template <class Action>
testing::AssertionResult is_refused(const std::string& words, Action action) {
  try {
    action();
  } catch (const std::invalid_argument& error) {
    if (std::string(error.what()).find(words) != std::string::npos) {
      return testing::AssertionSuccess();
    }
    return testing::AssertionFailure() << "the message is: " << error.what();
  }
  return testing::AssertionFailure() << "nothing was thrown";
}

}  // namespace powderpress

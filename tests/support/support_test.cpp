#include <limits>

#include "support/elementary.h"
#include "support/range.h"
#include "support/rotation.h"
#include "support/testing.h"

namespace powderpress {
namespace {

TEST(Elementary, FractionalPowerMatchesTheStandardLibrary) {
  Random random(1);
  for (int i = 0; i < 20000; ++i) {
    const double base = log_uniform(random, 1e-30, 1e3);
    const double exponent = log_uniform(random, 1e-4, 0.5);
    ASSERT_NEAR(fractional_power(base, exponent) / std::pow(base, exponent), 1, 1e-12)
        << base << " ^ " << exponent;
  }
}

TEST(Elementary, FractionalPowerOfZeroIsFinite) {
  for (const double exponent : {1e-6, 0.25, 0.5}) {
    EXPECT_TRUE(kNonNegative.up_to(1).contains(fractional_power(0.0, exponent)));
  }
}

TEST(Elementary, AngleOverSineMatchesTheStandardLibrary) {
  for (int i = 0; i < 1000; ++i) {
    const double s = i / 1000.0;
    ASSERT_NEAR(angle_over_sine(s), std::acos(s) / std::sqrt(1 - s * s), 1e-12) << s;
  }
  EXPECT_NEAR(angle_over_sine(1.0), 1, 1e-12);
}

TEST(Elementary, SinglePrecisionLosesLittleMoreThanItsRounding) {
  Random random(12);
  for (int i = 0; i < 5000; ++i) {
    const auto base = static_cast<float>(log_uniform(random, 1e-8, 10));
    const auto exponent = static_cast<float>(random.uniform(0.01, 0.5));
    const auto s = static_cast<float>(random.uniform(0, 0.999));
    ASSERT_NEAR(fractional_power(base, exponent) / std::pow(double{base}, exponent), 1, 2e-6);
    ASSERT_NEAR(angle_over_sine(s), std::acos(double{s}) / std::sqrt(1 - double{s} * s), 2e-6);
  }
}

TEST(Range, KnowsWhichEndsItIncludes) {
  EXPECT_FALSE(kPositive.contains(0));
  EXPECT_TRUE(kNonNegative.contains(0));
  EXPECT_TRUE(kPositive.up_to(2).contains(2));
  EXPECT_FALSE(kPositive.up_to(2).contains(2.001));
}

TEST(Range, HoldsOnlyFiniteNumbers) {
  EXPECT_TRUE(Range::any().contains(-1e300));
  EXPECT_FALSE(Range::any().contains(HUGE_VAL));
  EXPECT_FALSE(Range::any().contains(std::numeric_limits<double>::quiet_NaN()));
}

TEST(Range, RefusalNamesTheParameterItsValueAndTheRange) {
  EXPECT_TRUE(is_refused("nu is 0.7 but must be a finite number > -1 and <= 0.5",
                         [] { Range::above(-1).up_to(0.5).check("nu", 0.7); }));
}

TEST(Rotation, FollowsRodriguesFormula) {
  Random random(2);
  for (int i = 0; i < 100; ++i) {
    const Vec3 axis = random_direction(random);
    const Vec3 point = random_direction(random);
    const double angle = random.uniform(0, 6);
    const Rotation rotation = Rotation::about(angle * axis);
    const Vec3 expected = std::cos(angle) * point + std::sin(angle) * cross(axis, point) +
                          (1 - std::cos(angle)) * dot(axis, point) * axis;
    EXPECT_TRUE(is_near(rotation(point), expected, 1e-14));
    EXPECT_TRUE(is_near(rotation.angle(), angle * axis, 1e-13));
  }
}

TEST(Rotation, ASmallTurnComesAfterTheRotationAndKeepsLengths) {
  const Rotation first = Rotation::about({0.3, -1.1, 0.7});
  const Vec3 turn{1e-2, 0, 0};
  const Vec3 point{0.6, 0, 0.8};
  EXPECT_TRUE(is_near(first.then_turned(turn)(point), Rotation::about(turn)(first(point)), 1e-7));
  EXPECT_NEAR(norm(first.then_turned({1, 2, 3})(point)), 1, 1e-14);
}

}  // namespace
}  // namespace powderpress

#include <algorithm>
#include <functional>
#include <memory>
#include <vector>

#include "support/testing.h"
#include "walls/chamber.h"
#include "walls/die.h"
#include "walls/punch.h"

namespace powderpress {
namespace {

using Profile = std::function<double(double)>;

// The depth of each cup below its rim, against the distance from the axis.
constexpr double kCapDepth = 1.5;

double cap_depth(double r) {
  const double sphere = (25 + kCapDepth * kCapDepth) / (2 * kCapDepth);
  return std::sqrt(sphere * sphere - r * r) - std::sqrt(sphere * sphere - 25);
}

double bevel_depth(double r) { return 0.6 * std::min(1.0, (5 - r) / 1.2); }

ConcavePunch cap(int facing) { return {facing, 5, kCapDepth}; }
BevelledPunch bevel(int facing) { return {facing, 5, 1.2, 0.6}; }

/// The distance to a curve (r, z)(t) for t from 0 to 1, by trying points along it.
template <class Curve>
double distance_to(Curve curve, const Vec3& point) {
  constexpr int kPoints = 5000;
  const Vec3 in_plane{std::hypot(point.x, point.y), 0, point.z};
  double nearest = HUGE_VAL;
  for (int i = 0; i <= kPoints; ++i) {
    nearest = std::min(nearest, norm(curve(static_cast<double>(i) / kPoints) - in_plane));
  }
  return nearest;
}

double nearest_face(const Shape& shape, const Vec3& point, double position) {
  std::vector<int> faces;
  shape.faces_near(point, position, HUGE_VAL, faces);
  double nearest = HUGE_VAL;
  for (const int face : faces) {
    nearest = std::min(nearest, shape.touch(face, point, position).distance);
  }
  return nearest;
}

Vec3 random_point(Random& random, double r, double z) {
  const double azimuth = random.uniform(0, 2 * kPi);
  return {r * std::cos(azimuth), r * std::sin(azimuth), z};
}

void expect_profile(const Shape& punch, const Profile& depth) {
  constexpr double kRim = 2;
  const int facing = punch.side().facing;
  const auto height = [&](double r) { return kRim - facing * depth(r); };
  Random random(5);
  for (int i = 0; i < 40; ++i) {
    const double r = random.uniform(0, 4.5);
    const Vec3 point = random_point(random, r, height(r) + facing * random.uniform(0.1, 0.8));
    const auto curve = [&](double t) { return Vec3{5 * t, 0, height(5 * t)}; };
    EXPECT_NEAR(nearest_face(punch, point, kRim), distance_to(curve, point), 1e-5);
    EXPECT_LT(nearest_face(punch, {r, 0, height(r) - facing * 0.1}, kRim), 0);
  }
}

TEST(Punch, DistanceIsThatToItsProfile) {
  for (const int facing : {1, -1}) {
    expect_profile(Plane({2, facing}), [](double /*r*/) { return 0.0; });
    expect_profile(cap(facing), cap_depth);
    expect_profile(bevel(facing), bevel_depth);
  }
}

TEST(Die, DistanceIsThatToTheBoreTheEdgeOrTheTop) {
  const Die die(3);
  const auto outline = [](double t) {
    return t < 0.5 ? Vec3{5, 0, 3 + 4 * (t - 0.5)} : Vec3{5 + 4 * (t - 0.5), 0, 3};
  };
  Random random(6);
  for (int i = 0; i < 100; ++i) {
    const double r = random.uniform(4, 6);
    const Vec3 point = random_point(random, r, random.uniform(2, 4));
    const double sign = r > 5 && point.z < 3 ? -1 : 1;
    EXPECT_NEAR(die.touch(0, point, 5).distance, sign * distance_to(outline, point), 4e-4);
  }
  EXPECT_DOUBLE_EQ(Die().touch(0, {3, 0, 1e9}, 5).distance, 2);
}

void expect_derivatives(const Shape& shape, int face, const Vec3& point, double position,
                        const Probe& probe = {}) {
  constexpr double kStep = 1e-6;
  const auto moved = [&](const Vec3& move, double shift) {
    return shape.touch_sphere(face, point + kStep * move, position + kStep * shift, probe);
  };
  const auto slope = [&](const Vec3& move, double shift) {
    return (moved(move, shift).distance - moved(-move, -shift).distance) / (2 * kStep);
  };
  const Touch touch = moved({}, 0);
  const Vec3 gradient{slope(Vec3::unit(0), 0), slope(Vec3::unit(1), 0), slope(Vec3::unit(2), 0)};
  EXPECT_TRUE(is_near(touch.normal, gradient, 1e-7));
  EXPECT_NEAR(norm(touch.normal), 1, 1e-14);
  EXPECT_NEAR(touch.travel, -slope({}, 1), 1e-7);
}

TEST(Shape, NormalAndTravelAreTheDerivativesOfDistance) {
  Random random(7);
  for (int i = 0; i < 100; ++i) {
    const double r = random.uniform(0.1, 6);
    const Vec3 point = random_point(random, r, random.uniform(-15, 15));
    const int facing = i % 2 == 0 ? 1 : -1;
    expect_derivatives(Plane({i % 3, facing}), 0, point, 0.3);
    expect_derivatives(cap(facing), 0, point, 0.3);
    expect_derivatives(bevel(facing), 0, point, 0.3);
    expect_derivatives(bevel(facing), 1, point, 0.3);
    expect_derivatives(Die(), 0, point, 5);
    expect_derivatives(Die(0), 0, point, 5);
  }
}

TEST(Punch, ARoundedBevelIsOneSmoothFaceThatIsExactAwayFromTheCrease) {
  const Probe probe{0.4, 0.5};
  Random random(8);
  for (int i = 0; i < 1000; ++i) {
    const int facing = i % 2 == 0 ? 1 : -1;
    const BevelledPunch punch = bevel(facing);
    const double r = random.uniform(3, 5);
    const Vec3 point = random_point(random, r, facing * (random.uniform(0, 0.5) - bevel_depth(r)));
    expect_derivatives(punch, BevelledPunch::kRounded, point, 0, probe);
    const double early = nearest_face(punch, point, 0) -
                         punch.touch_sphere(BevelledPunch::kRounded, point, 0, probe).distance;
    EXPECT_GE(early, 0);
    EXPECT_LE(early, std::abs(r - 3.8) > 0.4 ? 0 : 0.04);
  }
}

TEST(Shape, ConcavityIsTheCurvatureAroundTheAxis) {
  const auto expect_curvature = [](const Shape& shape, int face, double position) {
    const Vec3 point{4.5, 0, 0.2};
    const Touch touch = shape.touch(face, point, position);
    const double aside = shape.touch(face, point + Vec3{0, 1e-3, 0}, position).distance;
    EXPECT_NEAR(touch.concavity, 2 * (touch.distance - aside) / 1e-6, 1e-6);
  };
  expect_curvature(Die(), 0, 5);
  expect_curvature(Die(0), 0, 5);
  expect_curvature(cap(1), 0, 0);
  expect_curvature(bevel(1), 1, 0);
}

TEST(Shape, APointOnTheAxisHasAUnitNormal) {
  EXPECT_DOUBLE_EQ(norm(Die().touch(0, {}, 5).normal), 1);
  EXPECT_DOUBLE_EQ(norm(bevel(1).touch(1, {}, 0).normal), 1);
  EXPECT_DOUBLE_EQ(norm(cap(1).touch(0, {0, 0, 100}, 0).normal), 1);
}

double volume_under(const Profile& depth, double radius) {
  return integral([&](double r) { return 2 * kPi * r * depth(r); }, 0, radius);
}

TEST(Punch, CupVolumeIsTheIntegralOfItsDepthInAnyDie) {
  for (const double die_radius : {3.0, 4.5, 5.0, 5.1}) {
    EXPECT_NEAR(cap(1).cup_volume(die_radius), volume_under(cap_depth, die_radius), 1e-9);
    EXPECT_NEAR(bevel(-1).cup_volume(die_radius), volume_under(bevel_depth, die_radius), 1e-5);
  }
}

TEST(Punch, RefusesImpossibleCups) {
  EXPECT_TRUE(is_refused("the cup's depth is 3", [] { return ConcavePunch(1, 5, 3); }));
  EXPECT_TRUE(is_refused("the cup's depth is 0", [] { return ConcavePunch(1, 5, 0); }));
  EXPECT_TRUE(is_refused("the bevel's width is 6", [] { return BevelledPunch(1, 5, 6, 1); }));
}

TEST(Chamber, ADieWithShapedPunchesIncludesBothCups) {
  const Chamber chamber({wall_at(5, Die()), wall_at(1, cap(1)), wall_at(4, bevel(-1))}, {});
  const auto height = [](double r) { return 3 + cap_depth(r) + bevel_depth(r); };
  EXPECT_NEAR(chamber.volume().value_or(0), volume_under(height, 5), 1e-5);
  EXPECT_EQ(chamber.area({2, -1}), 25 * kPi);
  EXPECT_EQ(chamber.area({Side::kRadial, -1}), 30 * kPi);
}

TEST(Chamber, TheDiesAreaEndsAtItsTop) {
  const auto area = [](double lower) {
    const Chamber chamber(
        {wall_at(5, Die(3)), wall_at(lower, Plane({2, 1})), wall_at(9, Plane({2, -1}))}, {});
    return chamber.area({Side::kRadial, -1});
  };
  EXPECT_EQ(area(1), 20 * kPi);
  EXPECT_EQ(area(4), 0);
}

TEST(Chamber, PeriodsCloseWhatWallsLeaveOpen) {
  const std::vector<Wall> platens{wall_at(1, Plane({2, 1})), wall_at(5, Plane({2, -1}))};
  EXPECT_EQ(Chamber(platens, {2, 3, 0}).volume(), 24);
  EXPECT_EQ(Chamber(platens, {2, 3, 0}).area({2, 1}), 6);
  EXPECT_EQ(Chamber({}, {2, 3, 7}).volume(), 42);
  EXPECT_FALSE(Chamber(platens, {2, 0, 0}).volume());
  EXPECT_FALSE(Chamber({platens[0]}, {2, 3, 7}).volume());
}

TEST(Chamber, TheInnermostWallOfASideCounts) {
  const Chamber chamber({wall_at(9, Plane({2, -1})), wall_at(7, Plane({2, -1})),
                         wall_at(2, Plane({2, 1})), wall_at(1, Plane({2, 1}))},
                        {});
  EXPECT_EQ(chamber.length(2), 5);
  EXPECT_EQ(chamber.wall_at({2, -1}), 1);
  EXPECT_EQ(chamber.wall_at({0, 1}), Chamber::kAbsent);
}

}  // namespace
}  // namespace powderpress

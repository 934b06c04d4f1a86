#include "walls/compound.h"

#include <algorithm>
#include <utility>

#include "support/testing.h"

namespace powderpress {
namespace {

using Kind = Space::Kind;

/// A part of one face, given by its signed distance and its normal.
template <class Measure>
class SmoothPart : public Part {
 public:
  explicit SmoothPart(Measure measure) : measure_(std::move(measure)) {}
  Touch touch(int /*face*/, const Vec3& point, double /*position*/) const override {
    return measure_(point);
  }
  Vec3 origin(double /*position*/) const override { return {}; }
  bool admits(const Vec3& point) const override { return measure_(point).distance >= 0; }

 private:
  Measure measure_;
};

template <class Measure>
Space space_of(int face, Measure measure) {
  return {Kind::kAdmitted, std::make_shared<SmoothPart<Measure>>(measure), face, {}};
}

Space half_space(int face, const Vec3& normal) {
  return space_of(face, [=](const Vec3& p) { return Touch{dot(p, normal), normal, 0, 0}; });
}

/// The inside of a sphere.
Space hollow(int face, const Vec3& centre, double radius) {
  return space_of(face, [=](const Vec3& p) {
    const double out = norm(p - centre);
    return Touch{radius - out, (1 / out) * (centre - p), 1 / out, 0};
  });
}

Compound joined(Kind kind, std::vector<Space> members) {
  const int faces = static_cast<int>(members.size());
  return {{kind, nullptr, 0, std::move(members)}, faces, 10, 1e-8};
}

std::vector<Touch> touches_within(const Compound& wall, const Vec3& point, double reach) {
  std::vector<int> faces;
  wall.faces_near(point, 0, reach, faces);
  std::vector<Touch> touches;
  for (const int face : faces) {
    if (const Touch touch = wall.touch(face, point, 0); touch.distance < reach)
      touches.push_back(touch);
  }
  return touches;
}

// The solid is the octant of negative coordinates, whose nearest point is found by clamping.
TEST(Compound, AConvexSolidIsTouchedOnceAtItsNearestPoint) {
  const Compound octant = joined(
      Kind::kUnion,
      {half_space(0, Vec3::unit(0)), half_space(1, Vec3::unit(1)), half_space(2, Vec3::unit(2))});
  Random random(1);
  for (int trial = 0; trial < 500; ++trial) {
    const Vec3 point = random.uniform(0.1, 1) * random_direction(random);
    const Vec3 away{std::max(point.x, 0.0), std::max(point.y, 0.0), std::max(point.z, 0.0)};
    const std::vector<Touch> touches = touches_within(octant, point, 2);
    ASSERT_EQ(touches.size(), 1U);
    if (norm(away) > 0) {
      EXPECT_TRUE(is_near(touches[0].distance * touches[0].normal, away, 1e-7));
    } else {
      EXPECT_NEAR(touches[0].distance, std::max({point.x, point.y, point.z}), 1e-12);
    }
  }
}

// Spheres of radius 5 with centres 6 apart cross in a circle of radius 4.
TEST(Compound, TheWaistBetweenTwoHollowsIsACircularEdge) {
  const Compound waist = joined(Kind::kUnion, {hollow(0, {0, 0, -3}, 5), hollow(1, {0, 0, 3}, 5)});
  for (const double z : {-0.2, 0.0, 0.1}) {
    const std::vector<Touch> touches = touches_within(waist, {2.1, 2.8, z}, 1);
    ASSERT_EQ(touches.size(), 1U);
    EXPECT_TRUE(is_near(touches[0].distance * touches[0].normal, {-0.3, -0.4, z}, 1e-7));
  }
}

TEST(Compound, BothFacesOfAConcaveEdgePush) {
  const Compound corner =
      joined(Kind::kIntersection, {half_space(0, Vec3::unit(0)), half_space(1, Vec3::unit(2))});
  const std::vector<Touch> touches = touches_within(corner, {0.3, 0, 0.4}, 1);
  ASSERT_EQ(touches.size(), 2U);
  EXPECT_DOUBLE_EQ(touches[0].distance, 0.3);
  EXPECT_DOUBLE_EQ(touches[1].distance, 0.4);
}

TEST(Compound, SurfacesThatLieInEachOtherPushOnce) {
  for (const Kind kind : {Kind::kUnion, Kind::kIntersection}) {
    const Compound twice =
        joined(kind, {half_space(0, Vec3::unit(2)), half_space(1, Vec3::unit(2))});
    EXPECT_EQ(touches_within(twice, {1, 2, 0.5}, 1).size(), 1U);
  }
}

TEST(Compound, TooManyFacesAreRefused) {
  EXPECT_TRUE(is_refused("the number of faces", [] {
    return Compound(half_space(0, Vec3::unit(2)), Shape::kMaxFaces + 1, 1, 1e-8);
  }));
}

}  // namespace
}  // namespace powderpress

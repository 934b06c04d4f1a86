// How a sphere of unit radius feels a mesh.

#include <algorithm>

#include "support/testing.h"
#include "walls/mesh_shapes.h"
#include "walls/shapes_for_meshes.h"

namespace powderpress::meshes {
namespace {

constexpr Probe kSolid{1, 1};
constexpr Probe kWithCell{1, 1.3};

MeshPunch floor_of(const Triangles& triangles) { return {1, Mesh(triangles)}; }

std::vector<Touch> touches(const Shape& shape, const Vec3& centre, const Probe& probe = kSolid) {
  std::vector<int> faces;
  shape.faces_near(centre, 0, 1.25 * probe.reach, faces);
  std::vector<Touch> found;
  for (const int face : faces) {
    const Touch touch = shape.touch_sphere(face, centre, 0, probe);
    if (touch.distance < probe.reach) found.push_back(touch);
  }
  return found;
}

/// Of linear springs.
Vec3 force_at(const Shape& shape, const Vec3& centre, const Probe& probe = kSolid) {
  Vec3 force;
  for (const Touch& touch : touches(shape, centre, probe))
    force += (probe.reach - touch.distance) * touch.normal;
  return force;
}

double energy_at(const Shape& shape, const Vec3& centre) {
  double energy = 0;
  for (const Touch& touch : touches(shape, centre))
    energy += (1 - touch.distance) * (1 - touch.distance) / 2;
  return energy;
}

Triangles vee(double angle_between_normals) {
  const double rise = 10 * std::tan(angle_between_normals / 2);
  return extruded({{-10, 0, rise}, {0, 0, 0}, {10, 0, rise}});
}

TEST(MeshContact, APlaneFeelsTheSameHoweverItIsCutUp) {
  const auto slope = [](double x, double y) { return 0.3 * x - 0.2 * y; };
  const Vec3 normal = (1 / std::sqrt(1.13)) * Vec3{-0.3, 0.2, 1};
  Random random(1);
  for (const int cells : {1, 7, 200}) {
    const MeshPunch plane = floor_of(landscape(cells, 10, slope));
    for (int k = 0; k < 300; ++k) {
      const double x = k % 3 == 0 ? 0 : random.uniform(-5, 5);  // also on edges and corners
      const double y = k % 2 == 0 ? 0 : random.uniform(-5, 5);
      const double distance = random.uniform(-3, 0.99);
      const auto found = touches(plane, Vec3{x, y, slope(x, y)} + distance * normal, kWithCell);
      ASSERT_EQ(found.size(), 1) << cells << " cells, at " << distance;
      EXPECT_NEAR(found[0].distance, distance, 1e-9);
      EXPECT_TRUE(is_near(found[0].normal, normal, 1e-6));
      EXPECT_NEAR(found[0].travel, normal.z, 1e-6);
    }
  }
}

TEST(MeshContact, ConvexEdgesAndCornersPushOnceFromWhereTheyAre) {
  const MeshPunch pyramid = floor_of(revolved({{0, 0, 0}, {5, 0, -5}}, 4));
  const auto at_tip = touches(pyramid, {0.1, 0.2, 0.8});
  ASSERT_EQ(at_tip.size(), 1);
  EXPECT_NEAR(at_tip[0].distance, std::sqrt(0.69), 1e-12);

  const MeshPunch ridge = floor_of(vee(-kPi / 2));
  EXPECT_TRUE(is_near(force_at(ridge, {0.3, 0.1, 0.4}), {0.3, 0, 0.4}, 1e-12));
}

TEST(MeshContact, AShallowCreasePushesOnceAsItsFacesWould) {
  for (const double angle : {0.01, 0.1, 0.3}) {
    const auto found = touches(floor_of(vee(angle)), {0, 0.1, 0.9 / std::cos(angle / 2)});
    ASSERT_EQ(found.size(), 1);
    EXPECT_NEAR(1 - found[0].distance, 0.1, 0.1 * angle * angle / 8);
    EXPECT_TRUE(is_near(found[0].normal, {0, 0, 1}, 1e-9));
  }
}

TEST(MeshContact, ATightFilletPushesAboutAsItsTwoPlanes) {
  const MeshPunch fillet = floor_of(extruded({{-10, 0, 0}, {-0.1, 0, 0}, {0, 0, 0.1}, {0, 0, 10}}));
  const auto found = touches(fillet, {-0.8, 0, 0.8});
  ASSERT_EQ(found.size(), 1);
  constexpr double kPower = 1.25;  // of the overlap in the plastic force, for m = 2
  EXPECT_NEAR(std::pow((1 - found[0].distance) / 0.2, kPower) / std::sqrt(2.0), 1, 0.04);
}

TEST(MeshContact, TheCornerOfABoxPushesAsThreePlanes) {
  const double corner = 5 * std::sqrt(2.0);
  const MeshWall box(
      face_likely_powder(Mesh(revolved({{0, 0, 0}, {corner, 0, 0}, {corner, 0, 8}}, 4))));
  EXPECT_TRUE(is_near(force_at(box, {4.1, -4.2, 0.7}), {-0.1, 0.2, 0.3}, 1e-12));
}

TEST(MeshContact, ATightSlotPushesTowardsItsMiddle) {
  const MeshPunch slot = floor_of(extruded({{-9, 0, 9},
                                            {-0.9, 0, 9},
                                            {-0.9, 0, 0.3},
                                            {-0.6, 0, 0},
                                            {0.6, 0, 0},
                                            {0.9, 0, 0.3},
                                            {0.9, 0, 9},
                                            {9, 0, 9}}));
  EXPECT_TRUE(is_near(force_at(slot, {0, 0, 5}), {}, 1e-12));
  EXPECT_TRUE(is_near(force_at(slot, {0.03, 0, 5}), {-0.03, 0, 0}, 0.003));
  EXPECT_TRUE(is_near(force_at(slot, {0.2, 0, 5}), {-0.3, 0, 0}, 0.1));
}

TEST(MeshContact, ALowStepAndFlushBodiesPushOnce) {
  const MeshPunch step = floor_of(extruded({{-10, 0, 0}, {0, 0, 0}, {0, 0, 0.01}, {10, 0, 0.01}}));
  const MeshPunch apart =
      floor_of(extruded({{-10, 0, 0}, {1, 0, 0}}) + extruded({{-1, 0, 0}, {10, 0, 0}}, 4));
  for (int k = -20; k <= 20; ++k) {
    EXPECT_NEAR(force_at(step, {0.05 * k, 0.3, 0.8}).z, 0.205, 0.0051);
    EXPECT_TRUE(is_near(force_at(apart, {0.1 * k, 0.3, 0.8}), {0, 0, 0.2}, 1e-12));
  }
}

TEST(MeshContact, ASheetThatHoldsNothingInHasTwoSides) {
  const MeshWall sheet(face_likely_powder(Mesh(landscape(2, 5, [](double, double) { return 0; }))));
  EXPECT_TRUE(is_near(force_at(sheet, {1, 2, 0.9}), {0, 0, 0.1}, 1e-12));
  EXPECT_TRUE(is_near(force_at(sheet, {1, 2, -0.9}), {0, 0, -0.1}, 1e-12));
  EXPECT_TRUE(is_near(force_at(sheet, {5.9, 2, 0}), {0.1, 0, 0}, 1e-12));
}

struct Terrain {
  const char* name;
  Triangles triangles;
};

std::vector<Terrain> terrains() {
  std::vector<Vec3> fillet{{-10, 0, 0}};
  for (int k = 0; k <= 6; ++k)
    fillet.push_back({0.3 * std::sin(k * kPi / 12), 0, 0.3 - 0.3 * std::cos(k * kPi / 12)});
  fillet.insert(fillet.end(), {{0.3, 0, 1.5}, {10, 0, 1.5}});
  Random random(3);
  std::vector<double> noise(31 * 31);
  for (double& each : noise) each = random.uniform(0, 0.25);
  const auto engraved = [](double x, double y) {
    const bool is_cut =
        (x > -2.1 && x < 1.1 && std::abs(y) < 1.6) || (std::abs(x - 2) < 1.6 && y > -1);
    return is_cut ? -0.7 : 0;
  };
  return {{"crease", vee(0.5)},
          {"right angle", vee(kPi / 2)},
          {"fillet", extruded(fillet)},
          {"pocket", revolved({{0, 0, -1.5}, {4, 0, -1.5}, {4, 0, 0}, {14, 0, 0}}, 4)},
          {"narrow hole", revolved({{0, 0, -3}, {0.6, 0, -3}, {0.6, 0, 0}, {14, 0, 0}}, 9)},
          {"tight pocket",
           revolved({{0, 0, -2}, {1.15, 0, -2}, {1.15, 0, -0.1}, {1.25, 0, 0}, {14, 0, 0}}, 12)},
          {"bowl", landscape(90, 10, [](double x, double y) { return 0.04 * (x * x + y * y); })},
          {"fine bowl",
           landscape(150, 4, [](double x, double y) { return 0.01 * (x * x + 2 * y * y); })},
          {"saddle", landscape(60, 10, [](double x, double y) { return 0.05 * (x * x - y * y); })},
          {"engraving", landscape(40, 10, engraved)},
          {"rough", sheet(30, 30, [&](int i, int j) {
             return Vec3{0.6 * i - 9, 0.6 * j - 9, noise[31 * i + j]};
           })}};
}

/// Where a sphere that comes down from above has sunk in by `overlap`.
Vec3 sunk_in(const Shape& shape, double x, double y, double overlap) {
  Vec3 centre{x, y, 8};
  while (energy_at(shape, centre) < overlap * overlap / 2) centre.z -= 0.01;
  return centre;
}

/// The change of force that is left when a stretch is halved again and again, towards its steepest.
double jump_between(const Shape& shape, Vec3 from, Vec3 to, const Probe& probe) {
  const auto change = [&](const Vec3& a, const Vec3& b) {
    return norm(force_at(shape, a, probe) - force_at(shape, b, probe));
  };
  for (int halving = 0; halving < 20; ++halving) {
    const Vec3 middle = 0.5 * (from + to);
    (change(from, middle) > change(middle, to) ? to : from) = middle;
  }
  return change(from, to);
}

TEST(MeshContact, TheForceIsContinuousEverywhere) {
  Random random(5);
  for (const Terrain& terrain : terrains()) {
    const MeshPunch shape = floor_of(terrain.triangles);
    for (int k = 0; k < 400; ++k) {
      const double half = k % 2 == 0 ? 3.5 : 1;
      const Vec3 from = sunk_in(shape, random.uniform(-half, half), random.uniform(-half, half),
                                random.uniform(0.01, 0.25));
      const Vec3 to = from + 0.1 * random_direction(random);
      for (const Probe& probe : {kSolid, kWithCell})
        ASSERT_LT(jump_between(shape, from, to, probe), 1e-4) << terrain.name << ", case " << k;
    }
  }
}

TEST(MeshContact, ALinearSpringDoesNoWorkAroundALoop) {
  Random random(6);
  for (const Terrain& terrain : terrains()) {
    const MeshPunch shape = floor_of(terrain.triangles);
    for (int k = 0; k < 10; ++k) {
      constexpr int kSteps = 500;
      const Vec3 centre = sunk_in(shape, random.uniform(-3, 3), random.uniform(-3, 3), 0.15);
      const Vec3 first = 0.1 * random_direction(random);
      const Vec3 second = 0.1 * random_direction(random);
      const auto power = [&](double angle) {
        return dot(force_at(shape, centre + std::cos(angle) * first + std::sin(angle) * second),
                   std::cos(angle) * second - std::sin(angle) * first);
      };
      ASSERT_NEAR(integral(power, 0, 2 * kPi, kSteps), 0, 2e-5) << terrain.name << ", case " << k;
    }
  }
}

TEST(MeshContact, TheTreeFindsWhatASearchOfAllFacetsFinds) {
  Random random(8);
  Triangles heap(777);
  std::vector<int> numbers;
  for (Triangle& triangle : heap) {
    const Vec3 place = 5 * random_direction(random);
    for (Vec3& corner : triangle)
      corner = place + log_uniform(random, 0.01, 3) * random_direction(random);
    numbers.push_back(static_cast<int>(numbers.size()));
  }
  const FacetTree tree(heap, numbers);
  for (int k = 0; k < 300; ++k) {
    const Vec3 point = log_uniform(random, 0.1, 100) * random_direction(random);
    double least = HUGE_VAL;
    for (const Triangle& triangle : heap) {
      const Vec3 area = area_vector(triangle);
      least = std::min(least, foot_on(triangle, (1 / norm(area)) * area, point).distance());
    }
    EXPECT_NEAR(tree.nearest(point).distance(), least, 1e-12);
    EXPECT_FALSE(tree.nearest(point, 0.999 * least));
    EXPECT_FALSE(tree.is_surely_clear(point, 1.001 * least));
  }
}

}  // namespace
}  // namespace powderpress::meshes

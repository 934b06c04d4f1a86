#include "law/friction.h"

#include "support/testing.h"

namespace powderpress {
namespace {

constexpr Vec3 kUp{0, 0, 1};

// A pair of Material 1 at a row of the reference table.
constexpr double kOverlap = 40e-6;
constexpr double kFlat = 8.802234673128049e-05;
constexpr double kPeakForce = 2.828510389045420;
constexpr double kRelease = 9.03768845595110e-06;

// Mindlin's stiffness between equal spheres, whose own shear modulus is 2 GPa.
constexpr double kStiffness = 4 * 2e9 * kFlat / (2 - 0.25);

const Slip kLongSlip{{3e-4, 4e-4, 0}, {}};

/// With mu = 0.3, after a retreat of s times the release.
Shear shear_of(const Slip& slip, double s = 0, double toughness = 0) {
  Interface interface = Interface::between(soft_material(), soft_material());
  interface.friction = 0.3;
  interface.toughness = toughness;
  const FrozenContact normal = freeze(interface, 110e-6, {kOverlap, true});
  const double overlap = kOverlap - s * kRelease;
  return resist(FrozenGrip(interface, {}), slip, normal, ContactLaw().respond(normal, overlap),
                overlap);
}

TEST(Friction, SticksWithMindlinsStiffnessAtThePresentRadius) {
  const Slip slip{{1e-7, 0, 0}, {0, 0.1, 0}};
  EXPECT_TRUE(is_near(shear_of(slip).force, {-kStiffness * 1e-7, 0.1, 0}, 1e-12));
  EXPECT_TRUE(is_near(shear_of(slip, 0.6).force, {-0.8 * kStiffness * 1e-7, 0.1, 0}, 1e-11));
}

TEST(Friction, SlidesAtCoulombsLimitWhileLoadingWhateverTheBond) {
  for (const double toughness : {0.0, 1e7}) {
    EXPECT_TRUE(is_near(shear_of(kLongSlip, 0, toughness).force,
                        -0.3 * kPeakForce * Vec3{0.6, 0.8, 0}, 1e-11));
  }
}

TEST(Friction, WithoutABondTheLimitFallsWithTheForce) {
  const double force = 2 / kPi * kPeakForce * (std::asin(0.8) - 0.8 * 0.6);
  EXPECT_NEAR(norm(shear_of(kLongSlip, 0.6).force), 0.3 * force, 1e-10);
}

TEST(Friction, ABondInTensionKeepsTheLesserOfItsFormingForceAndItsTensileStrength) {
  EXPECT_NEAR(norm(shear_of(kLongSlip, 0.6, 1.26e6).force), 0.3 * kPeakForce * 0.64, 1e-10);
  const double tensile = 2 * 0.5e6 * std::sqrt(kPi * std::pow(0.8 * kFlat, 3));
  EXPECT_NEAR(norm(shear_of(kLongSlip, 0.6, 0.5e6).force), 0.3 * tensile, 1e-10);
}

TEST(Friction, AnOpenContactDropsItsShear) {
  for (const Vec3& carried : {Vec3{}, Vec3{0.1, 0, 0}}) {
    const Shear shear = shear_of({{1e-6, 0, 0}, carried}, 1.1, 1.26e6);
    EXPECT_TRUE(is_near(shear.force, {}, 0));
    EXPECT_EQ(shear.energy(), 0);
  }
}

TEST(Friction, ThePotentialIsTheWorkOfStickingAndThenSliding) {
  const auto drag = [](double distance) { return -shear_of({{distance, 0, 0}, {}}).force.x; };
  for (const double distance : {1e-6, 2e-5}) {
    const double potential = shear_potential(kStiffness * distance, kStiffness, 0.3 * kPeakForce);
    EXPECT_NEAR(potential / integral(drag, 0, distance, 200), 1, 1e-5);
  }
}

TEST(Friction, ARigidRotationOfAnySizeGivesNoSlipAndTurnsTheShear) {
  Random random(3);
  for (int i = 0; i < 200; ++i) {
    const Vec3 normal = random_direction(random);
    const Grip grip{normal, tangential(random_direction(random), normal)};
    const Rotation turn = Rotation::about(random.uniform(0, 6) * random_direction(random));
    const Slip slip = pair_slip(grip, turn(normal), turn, 1, turn, 2.5);
    EXPECT_TRUE(is_near(slip.distance, {}, 1e-14));
    EXPECT_TRUE(is_near(slip.carried, turn(grip.shear), 1e-14));
  }
}

TEST(Friction, SpheresThatRollOnEachOtherDoNotSlip) {
  const Slip slip =
      pair_slip({kUp, {}}, kUp, Rotation::about({0, 0.3, 0}), 1, Rotation::about({0, -0.1, 0}), 3);
  EXPECT_TRUE(is_near(slip.distance, {}, 1e-6));
}

TEST(Friction, ASphereThatSpinsOrOrbitsSlipsByTheArc) {
  // The first sphere is on top, so a spin about y moves its lowest point towards -x.
  const Slip spin = pair_slip({kUp, {}}, kUp, Rotation::about({0, 0.2, 0}), 2, {}, 3);
  EXPECT_TRUE(is_near(spin.distance, {-2 * 0.2, 0, 0}, 1e-7));

  const Rotation orbit = Rotation::about({0, 0.2, 0});
  const Slip slide = pair_slip({kUp, {}}, orbit(kUp), {}, 2, {}, 3);
  EXPECT_TRUE(is_near(slide.distance, 5 * 0.2 * orbit({1, 0, 0}), 1e-7));
}

TEST(Friction, TheShearFollowsTheSphereThatTwistsLess) {
  const auto carried = [](double one, double other) {
    const Grip grip{kUp, {1, 0, 0}};
    return pair_slip(grip, kUp, Rotation::about(one * kUp), 1, Rotation::about(other * kUp), 2)
        .carried;
  };
  EXPECT_TRUE(is_near(carried(0.1, 0), {1, 0, 0}, 2e-3));
  EXPECT_TRUE(is_near(carried(0.02, -0.1), {1, 0, 0}, 2e-3));
  EXPECT_TRUE(is_near(carried(-0.1, -0.04), Rotation::about(-0.04 * kUp)({1, 0, 0}), 2e-3));
}

TEST(Friction, BothSpheresSeeTheSameSlipAndOppositeShear) {
  Random random(4);
  for (int i = 0; i < 100; ++i) {
    const Vec3 anchor = random_direction(random);
    const Vec3 shear = tangential(random_direction(random), anchor);
    const Vec3 normal = Rotation::about(0.2 * random_direction(random))(anchor);
    const Rotation one = Rotation::about(0.3 * random_direction(random));
    const Rotation other = Rotation::about(0.1 * random_direction(random));
    const Slip seen = pair_slip({anchor, shear}, normal, one, 1, other, 2);
    const Slip mirrored = pair_slip({-anchor, -shear}, -normal, other, 2, one, 1);
    EXPECT_TRUE(is_near(seen.distance, -mirrored.distance, 1e-14));
    EXPECT_TRUE(is_near(seen.carried, -mirrored.carried, 1e-14));
    EXPECT_NEAR(dot(seen.distance, normal), 0, 1e-14);
  }
}

TEST(Friction, OnAWallASphereSlipsByItsTravelLessItsRoll) {
  const Grip grip{{1, 2, 0.5}, {}};
  const Vec3 centre{1.4, 2, 0.49};
  EXPECT_TRUE(is_near(wall_slip(grip, kUp, centre, {}, 0.5).distance, {0.4, 0, 0}, 1e-14));
  const Rotation rolled = Rotation::about({0, 0.4 / 0.5, 0});
  EXPECT_TRUE(is_near(wall_slip(grip, kUp, centre, rolled, 0.5).distance, {}, 1e-14));
}

}  // namespace
}  // namespace powderpress

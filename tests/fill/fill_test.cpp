#include <algorithm>
#include <array>
#include <vector>

#include "fill/blend.h"
#include "fill/deposition.h"
#include "fill/nearest_point.h"
#include "support/testing.h"
#include "walls/die.h"
#include "walls/punch.h"

namespace powderpress {
namespace {

TEST(Random, GivesTheSequenceThatTheStandardFixes) {
  Random random(5489);
  for (int i = 1; i < 10000; ++i) random.uniform();
  EXPECT_NEAR(random.uniform(), 9981545732273789042.0 * 0x1p-64, 1e-15);
}

double volume_up_to(const SizeDistribution& sizes, double limit) {
  const auto volume = [&](double fraction) {
    const double diameter = sizes.diameter_at(fraction);
    return diameter < limit ? sphere_volume(diameter / 2) : 0;
  };
  return integral(volume, 0, 1, 20000);
}

double mass_passing(const SizeDistribution& sizes, double opening) {
  return volume_up_to(sizes, opening) / volume_up_to(sizes, HUGE_VAL);
}

TEST(SizeDistribution, PercentilesAreByMass) {
  const SizeDistribution sizes = SizeDistribution::percentiles(100, 180, 260);
  EXPECT_NEAR(mass_passing(sizes, 100), 0.1, 1e-3);
  EXPECT_NEAR(mass_passing(sizes, 180), 0.5, 1e-3);
  EXPECT_NEAR(mass_passing(sizes, 260), 0.9, 1e-3);
  EXPECT_NEAR(sizes.mean_volume() / volume_up_to(sizes, HUGE_VAL), 1, 1e-3);
}

TEST(SizeDistribution, LogNormalHasItsDeviationAndEndsAtD1AndD99) {
  const SizeDistribution sizes = SizeDistribution::log_normal(200, 1.4);
  EXPECT_NEAR(mass_passing(sizes, 200 / 1.4), 0.158655, 1e-3);
  EXPECT_NEAR(mass_passing(sizes, 200 * 1.4), 0.841345, 1e-3);
  EXPECT_NEAR(sizes.diameter_at(0), 200 * std::pow(1.4, -2.32635), 1e-3);
  EXPECT_NEAR(sizes.diameter_at(1), 200 * std::pow(1.4, 2.32635), 1e-3);
  EXPECT_DOUBLE_EQ(SizeDistribution::log_normal(200, 1).diameter_at(0.3), 200);
}

TEST(SizeDistribution, SievesKeepTheirMassesAndEmptyOnesStayEmpty) {
  const SizeDistribution sizes =
      SizeDistribution::sieves({50, 100, 150, 200, 400, 800}, {0, 2, 0, 6, 0});
  EXPECT_NEAR(mass_passing(sizes, 150), 0.25, 1e-3);
  EXPECT_EQ(mass_passing(sizes, 199), mass_passing(sizes, 151));
  EXPECT_NEAR(mass_passing(sizes, std::sqrt(200 * 400)), 0.625, 1e-3);
  EXPECT_NEAR(sizes.diameter_at(0), 100, 1e-9);
  EXPECT_NEAR(sizes.diameter_at(1), 400, 1e-9);
}

TEST(SizeDistribution, UniformIsByNumber) {
  const SizeDistribution sizes = SizeDistribution::uniform(1, 4);
  for (const double fraction : {0.0, 0.1, 0.5, 0.77, 1.0}) {
    EXPECT_NEAR(sizes.diameter_at(fraction), 1 + 3 * fraction, 1e-4);
  }
  EXPECT_NEAR(sizes.mean_volume(), kPi / 6 * (256 - 1) / (4 * 3), 1e-3);
}

TEST(SizeDistribution, RefusesWhatDescribesNoPowder) {
  using Sizes = SizeDistribution;
  EXPECT_TRUE(is_refused("the diameter is 0", [] { Sizes::single(0); }));
  EXPECT_TRUE(is_refused("the largest diameter is 1", [] { Sizes::uniform(2, 1); }));
  EXPECT_TRUE(is_refused("D90 is 2", [] { Sizes::percentiles(1, 3, 2); }));
  EXPECT_TRUE(is_refused("deviation is 0.4", [] { Sizes::log_normal(1, 0.4); }));
  EXPECT_TRUE(is_refused("total mass", [] { Sizes::sieves({1, 2}, {0}); }));
  EXPECT_TRUE(is_refused("one opening more", [] { Sizes::sieves({1, 2}, {1, 1}); }));
}

Blend two_powders(double first_fraction, double second_fraction) {
  return Blend({{1, first_fraction, 1500, SizeDistribution::log_normal(3e-4, 1.3)},
                {2, second_fraction, 2800, SizeDistribution::single(2e-4)}});
}

TEST(Blend, MeetsTheMassAndItsFractionsInRandomOrder) {
  const Blend blend = two_powders(0.7, 0.3);
  const auto count = static_cast<int>(std::lround(blend.count_for(3e-5)));
  Random random(8);
  const std::vector<Grain> grains = blend.draw(count, random);
  ASSERT_EQ(grains.size(), count);
  std::array<double, 2> masses{};
  for (const Grain& grain : grains) {
    masses[grain.type - 1] += grain.density * sphere_volume(grain.radius);
  }
  EXPECT_NEAR(masses[0] / 3e-5, 0.7, 2e-3);
  EXPECT_NEAR(masses[1] / 3e-5, 0.3, 2e-3);
  const auto is_second = [](const Grain& grain) { return grain.type == 2; };
  EXPECT_NEAR(std::count_if(grains.begin(), grains.begin() + count / 2, is_second),
              std::count_if(grains.begin(), grains.end(), is_second) / 2.0, 40);
}

TEST(Blend, RefusesBadFractionsAndAPowderLeftWithoutParticles) {
  Random random(9);
  EXPECT_TRUE(is_refused("add up to 0.9", [] { two_powders(0.6, 0.3); }));
  EXPECT_TRUE(is_refused("none is left", [&] { two_powders(0.999, 0.001).draw(20, random); }));
  EXPECT_EQ(two_powders(1, 0).draw(20, random).size(), 20U);
}

TEST(Blend, WeighsOutAnySizesWithinAThousandthAndKeepsTheirDistribution) {
  using Sizes = SizeDistribution;
  for (const Sizes& sizes :
       {Sizes::log_normal(1, 2), Sizes::percentiles(0.2, 1, 1.5), Sizes::uniform(0.9, 1.1),
        Sizes::log_normal(1, 1.02), Sizes::sieves({0.1, 0.15, 1, 1.01}, {1, 0, 3})}) {
    for (int seed = 1; seed <= 20; ++seed) {
      Random random(seed);
      const double mass = random.uniform(10, 30);
      const Charge charge = Blend({{1, 1, 1, sizes}}).weigh_out(mass, random);
      double all = 0;
      double fine = 0;
      const double median = sizes.diameter_at(0.5);
      for (const Grain& grain : charge.draw_share(random, 0, 1)) {
        all += sphere_volume(grain.radius);
        fine += 2 * grain.radius < median ? 1 : 0;
      }
      EXPECT_NEAR(all / mass, 1, 1e-3);
      if (charge.count() > 200) {
        EXPECT_NEAR(fine / charge.count(), 0.5, 0.05);
      }
    }
  }
}

TEST(Blend, GivesAWidePowderItsShareAmongACountOfParticles) {
  const Blend blend({{1, 0.6, 1, SizeDistribution::log_normal(1, 2)},
                     {2, 0.3, 2, SizeDistribution::single(0.2)},
                     {3, 0.1, 1, SizeDistribution::uniform(0.1, 0.3)}});
  for (int seed = 1; seed <= 20; ++seed) {
    Random random(seed);
    const Charge charge = blend.count_out(600, random);
    EXPECT_EQ(charge.count(), 600);
    for (std::size_t k = 0; k < 3; ++k)
      EXPECT_NEAR(charge.mass_of(k) / charge.mass(), blend.ingredients()[k].mass_fraction, 2e-3);
  }
}

TEST(Blend, MakesUpForCoarseSpheresWithFinesButKeepsATrace) {
  Random random(3);
  const auto weighed = [&](double fines, double spheres) {
    const double mass = spheres * sphere_volume(0.5) / (1 - fines);
    const Charge charge = Blend({{1, fines, 1, SizeDistribution::single(0.03)},
                                 {2, 1 - fines, 1, SizeDistribution::single(1)}})
                              .weigh_out(mass, random);
    return std::pair(charge.mass() / mass, charge.mass_of(0) / mass);
  };
  EXPECT_NEAR(weighed(0.5, 3.4).first, 1, 0.006);
  EXPECT_NEAR(weighed(0.005, 100.4).second, 0.005, 1e-4);
}

TEST(Blend, DrawsOnePowderByCountFromEquallyLikelyRangesAndNothingElse) {
  const SizeDistribution sizes = SizeDistribution::log_normal(1, 2);
  Random random(4);
  Random again = random;
  std::vector<double> radii(50);
  for (int k = 0; k < 50; ++k) radii[k] = sizes.diameter_at((k + again.uniform()) / 50) / 2;
  again.shuffle(radii);
  const std::vector<Grain> grains = Blend({{1, 1, 1, sizes}}).draw(50, random);
  for (int k = 0; k < 50; ++k) EXPECT_EQ(grains[k].radius, radii[k]);
  EXPECT_EQ(random.uniform(), again.uniform());
}

/// Dykstra's alternating projections: slow, but sure.
Vec3 project_in_turn(Vec3 point, const std::vector<HalfSpace>& half_spaces) {
  std::vector<double> push(half_spaces.size());
  for (int sweep = 0; sweep < 2000; ++sweep) {
    for (std::size_t k = 0; k < push.size(); ++k) {
      const auto& [normal, clearance] = half_spaces[k];
      const double change = std::max(-push[k], -clearance - dot(normal, point));
      push[k] += change;
      point += change * normal;
    }
  }
  return point;
}

TEST(NearestPoint, AgreesWithAlternatingProjections) {
  Random random(10);
  for (int i = 0; i < 200; ++i) {
    std::vector<HalfSpace> half_spaces(i % 10);
    for (HalfSpace& half_space : half_spaces) {
      half_space = {random_direction(random), random.uniform(0, 0.3)};
    }
    const Vec3 target = 2 * random_direction(random);
    EXPECT_TRUE(
        is_near(nearest_point(target, half_spaces), project_in_turn(target, half_spaces), 1e-6));
  }
}

struct Pile {
  std::vector<Wall> walls;
  std::vector<Sphere> spheres;

  Pile& add(const std::vector<double>& radii, int seed) {
    Random random(seed);
    const std::vector<Vec3> centres = deposit(radii, walls, spheres, random);
    for (std::size_t k = 0; k < radii.size(); ++k) spheres.push_back({centres[k], radii[k]});
    return *this;
  }

  /// The walls and earlier spheres that a sphere touches, with their gaps in its radii.
  std::vector<HalfSpace> touching(std::size_t k) const {
    const auto& [centre, radius] = spheres[k];
    std::vector<HalfSpace> found;
    for (std::size_t earlier = 0; earlier < k; ++earlier) {
      const Vec3 branch = centre - spheres[earlier].centre;
      const double gap = (norm(branch) - spheres[earlier].radius) / radius - 1;
      if (gap < 1e-3) found.push_back({(1 / norm(branch)) * branch, gap});
    }
    for (const Wall& wall : walls) {
      std::vector<int> faces;
      wall.shape->faces_near(centre, wall.position, 1.001 * radius, faces);
      for (const int face : faces) {
        const Touch touch = wall.shape->touch(face, centre, wall.position);
        found.push_back({touch.normal, touch.distance / radius - 1});
      }
    }
    return found;
  }

  // A sphere is supported if its contacts leave it no way down.
  void expect_at_rest_without_overlaps() const {
    for (std::size_t k = 0; k < spheres.size(); ++k) {
      std::vector<HalfSpace> contacts = touching(k);
      for (HalfSpace& contact : contacts) {
        ASSERT_GT(contact.clearance, 0) << "sphere " << k;
        contact.clearance = 0;
      }
      ASSERT_LT(norm(nearest_point({0, 0, -1}, contacts)), 1e-3) << "sphere " << k;
    }
  }
};

std::vector<double> equal_radii(int count) {
  std::vector<double> radii(count, 1);
  return radii;
}

std::vector<double> spread_radii(int count) {
  Random random(11);
  std::vector<double> radii(count);
  for (double& radius : radii) radius = log_uniform(random, 0.4, 1.6);
  return radii;
}

Pile in_die(const Wall& floor) { return {{wall_at(8, Die()), floor}, {}}; }
Pile in_flat_die() { return in_die(wall_at(-3, Plane({2, 1}))); }

Pile in_box(double width) {
  return {{wall_at(0, Plane({0, 1})), wall_at(width, Plane({0, -1})), wall_at(0, Plane({1, 1})),
           wall_at(width, Plane({1, -1})), wall_at(0, Plane({2, 1}))},
          {}};
}

TEST(Deposition, LeavesEverySphereSupportedAndNoneOverlapping) {
  for (const std::vector<double>& radii : {equal_radii(500), spread_radii(500)}) {
    in_flat_die().add(radii, 1).expect_at_rest_without_overlaps();
    in_box(14).add(radii, 2).expect_at_rest_without_overlaps();
    in_die(wall_at(0, ConcavePunch(1, 8, 3))).add(radii, 3).expect_at_rest_without_overlaps();
    in_die(wall_at(0, BevelledPunch(1, 8, 3, 2))).add(radii, 4).expect_at_rest_without_overlaps();
  }
}

TEST(Deposition, ASecondLayerRestsOnTheFirst) {
  in_flat_die()
      .add(equal_radii(200), 1)
      .add(spread_radii(200), 2)
      .expect_at_rest_without_overlaps();
}

// Equal spheres that are dropped and rolled one by one are known to fill about 0.58 of space.
TEST(Deposition, PacksAsInTheLiteratureAwayFromTheWalls) {
  const Pile pile = in_box(40).add(equal_radii(9000), 1);
  const auto is_inside = [](const Sphere& sphere) {
    const Vec3 offset = sphere.centre - Vec3{20, 20, 20};
    return std::max({std::abs(offset.x), std::abs(offset.y), std::abs(offset.z)}) < 14;
  };
  const auto inside = std::count_if(pile.spheres.begin(), pile.spheres.end(), is_inside);
  EXPECT_NEAR(inside * sphere_volume(1) / std::pow(28, 3), 0.58, 0.01);
}

TEST(Deposition, DependsOnTheSeedAloneAndNotOnTheUnitsOrTheDiesTop) {
  const auto last = [](Pile pile, double radius, int seed) {
    return (1 / radius) * pile.add(std::vector(150, radius), seed).spheres.back().centre;
  };
  constexpr double kSmall = 0x1p-20;
  const Pile small{{wall_at(8 * kSmall, Die()), wall_at(-3 * kSmall, Plane({2, 1}))}, {}};
  const Pile shallow{{wall_at(8, Die(-1)), wall_at(-3, Plane({2, 1}))}, {}};
  const Vec3 expected = last(in_flat_die(), 1, 1);
  EXPECT_TRUE(is_near(last(small, kSmall, 1), expected, 0));
  EXPECT_TRUE(is_near(last(shallow, 1, 1), expected, 0));
  EXPECT_FALSE(is_near(last(in_flat_die(), 1, 2), expected, 0.1));
}

TEST(Deposition, RefusesWallsThatCannotHoldThePowder) {
  EXPECT_TRUE(is_refused("diameter 18 does not fit", [] { in_flat_die().add({9}, 1); }));
  EXPECT_TRUE(is_refused("must include a zlo", [] { Pile{{wall_at(8, Die())}, {}}.add({1}, 1); }));
  Pile closed = in_flat_die();
  closed.walls.push_back(wall_at(9, Plane({2, -1})));
  EXPECT_TRUE(is_refused("leave the top open", [&] { closed.add({1}, 1); }));
}

TEST(Deposition, ForgettingTheDepthsChangesNothing) {
  const std::vector<Wall> walls{wall_at(4, Die()), wall_at(0, Plane({2, 1}))};
  Random sizes(1);
  std::vector<double> radii(1500);
  for (double& radius : radii) radius = sizes.uniform(0.55, 1);
  Random random(2);
  const std::vector<Vec3> at_once = deposit(radii, walls, {}, random);
  ASSERT_GT(at_once.back().z, 80);

  Random same(2);
  Deposition deposition(walls, {}, 0.55, *std::max_element(radii.begin(), radii.end()));
  for (auto first = radii.begin(); first != radii.end(); first += 100) {
    const std::vector<Vec3> batch = deposition.add({first, first + 100}, same);
    EXPECT_TRUE(is_near(batch.back(), at_once[first - radii.begin() + 99], 0));
  }
}

}  // namespace
}  // namespace powderpress

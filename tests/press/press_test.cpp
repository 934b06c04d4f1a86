#include "press/breaking.h"
#include "press/compression.h"
#include "press/crushing.h"
#include "press/pulling.h"
#include "solver/beds.h"
#include "support/testing.h"

namespace powderpress {
namespace {

/// A spring that comes into play at a gap of `free_length`, in a die of unit area.
struct SpringInDie {
  double free_length;
  double stiffness;

  Stroke at(double gap) const {
    return {stiffness * std::max(0.0, free_length - gap), 1, gap, 1, 0.5 / gap, 1 / gap};
  }

  Stroke after(const Stroke& start, const StrokeStep& step) const {
    return at(step.force ? free_length - *step.force / stiffness : start.gap - step.advance);
  }

  /// The state after each step, from a gap of one.
  std::vector<Stroke> press(CompressionGoal goal) const {
    Compression compression(goal, 0.012);
    std::vector<Stroke> states{at(1)};
    do {
      Stroke tried = after(states.back(), compression.plan(states.back()));
      if (const auto other = compression.revise(tried)) tried = after(states.back(), *other);
      states.push_back(tried);
    } while (!compression.is_done(states.back()) && states.size() < 1000);
    return states;
  }
};

TEST(Compression, MeetsAForceWithoutPassingItHoweverStiffTheBed) {
  for (const double stiffness : {10.0, 100.0, 1e4}) {
    const std::vector<Stroke> states =
        SpringInDie{0.9, stiffness}.press({CompressionGoal::kForce, 3});
    EXPECT_NEAR(states.back().force, 3, 1e-9);
    for (std::size_t k = 1; k < states.size(); ++k) {
      EXPECT_LT(states[k].force - states[k - 1].force, 0.7501);
      EXPECT_LT(states[k].gap, states[k - 1].gap);
      EXPECT_GT(states[k].gap, (1 - 1.2 * 0.012) * states[k - 1].gap);
    }
  }
}

TEST(Compression, MeetsADensityInEvenSteps) {
  const std::vector<Stroke> states = SpringInDie{0.9, 1}.press({CompressionGoal::kDensity, 0.8});
  EXPECT_NEAR(states.back().density, 0.8, 1e-12);
  EXPECT_NEAR(static_cast<double>(states.size()), 1 + std::log(0.8 / 0.5) / 0.012, 2);
}

TEST(Compression, ABedCarriesMoreThanTheLeastPressure) {
  for (const double m : {1.0, 2.0, 8.0}) {
    MaterialTable materials(1);
    materials.set_material(0, make_material(5e9, 0.25, 150e6, m, 0));
    SerialHost host(materials);
    constexpr double kDieRadius = 7 * beds::kRadius;
    const double dense_gap = beds::fill_die(host, 250, kDieRadius);
    const LeastPressure bound(host.bed(), host.communicator());
    EXPECT_EQ(bound.at(0.63), 0);
    const double least = bound.at(0.9, 0.6);
    ASSERT_TRUE(beds::press(host, dense_gap / 0.9, 15).converged);
    const double carried =
        beds::Balance(host).on_wall[beds::kUpper].z / (kPi * kDieRadius * kDieRadius);
    EXPECT_GT(carried, least);
    EXPECT_LT(carried, 4 * least);
  }
}

/// A disc of unit diameter with 1000 bonds, of which 100 cross its middle.
class CrushedDisc : public testing::Test {
 protected:
  void step(double force, double bonds) {
    crushing.plan();
    crushing.observe(force, shape, bonds);
  }

  TabletShape shape{1, 1, {}, {1.0 / 16, 1.0 / 16, 0.01}, 0};
  Crushing crushing{shape, {1000, 100}, 0.1};
};

TEST_F(CrushedDisc, AFallInForceIsACrackOnlyWithTheBondsOfOne) {
  step(10, 1000);
  step(3, 995);
  EXPECT_EQ(crushing.verdict(), Crushing::Verdict::kOpen);
  step(20, 950);
  EXPECT_EQ(crushing.verdict(), Crushing::Verdict::kOpen);
  step(13, 940);
  EXPECT_EQ(crushing.verdict(), Crushing::Verdict::kCracked);
  EXPECT_EQ(crushing.peak_force(), 20);
}

TEST_F(CrushedDisc, PlatensThatDrawBackMakeNoCrack) {
  CrackDetector detector({1000, 100});
  detector.observe(0.9, 20, shape, 950);
  detector.observe(0.91, 5, shape, 950);
  EXPECT_FALSE(detector.has_cracked());
  detector.observe(0.89, 5, shape, 950);
  EXPECT_TRUE(detector.has_cracked());
}

TEST_F(CrushedDisc, TheLoadOnTheFragmentsIsNotTheBreakingForce) {
  step(20, 1000);
  step(5, 900);
  step(50, 800);
  EXPECT_EQ(crushing.verdict(), Crushing::Verdict::kCracked);
  EXPECT_EQ(crushing.peak_force(), 20);
}

TEST_F(CrushedDisc, FlattensIfTheForceNeverFalls) {
  for (int k = 0; crushing.verdict() == Crushing::Verdict::kOpen; ++k) step(k, 1000 - 5 * k);
  EXPECT_EQ(crushing.verdict(), Crushing::Verdict::kFlattened);
  EXPECT_NEAR(crushing.squeeze(), 0.1, 0.004);
}

TEST_F(CrushedDisc, ALeanIsNoCrack) {
  step(10, 1000);
  shape.covariance_xz = 0.024;
  step(1, 900);
  EXPECT_EQ(crushing.verdict(), Crushing::Verdict::kToppled);
}

TEST(TabletOutline, HasThePublishedFormulaForEachShape) {
  EXPECT_NEAR((TabletOutline{10, 10, 4, 4}.section()), 62.832, 1e-3);
  // Pitt: 10 pi (2.84 * 0.4 - 0.126 * 2 + 3.15 * 0.2 + 0.01)
  EXPECT_NEAR((TabletOutline{10, 10, 4, 2}.section()), 47.878, 1e-3);
  EXPECT_NEAR((TabletOutline{20, 10, 4, 2}.section()), 1.5 * 47.878, 1e-3);
}

TEST(TabletOutline, HasNoJumpAsTheCupOrTheElongationVanishes) {
  for (const double band : {0.1, 1.0, 3.0, 6.0}) {
    for (int k = 0; k < 2500; ++k) {
      const auto with_cup = [&](int n) { return TabletOutline{10, 10, band + 2e-3 * n, band}; };
      const auto stretched = [&](int n) {
        return TabletOutline{10 + 0.01 * n, 10, band + 1, band};
      };
      EXPECT_NEAR(with_cup(k + 1).section(), with_cup(k).section(), 0.1);
      EXPECT_NEAR(stretched(k + 1).section() / stretched(k).section(), 1, 1e-3);
      EXPECT_GT(with_cup(k).section(), 0);
    }
  }
}

TEST(TabletOutline, SaysWhereItsFormulaEnds) {
  const auto doubt = [](const TabletOutline& outline) { return outline.doubt().value_or("none"); };
  EXPECT_EQ(doubt({10, 10, 6, 6}), "none");
  EXPECT_EQ(doubt({19, 9, 4.5, 2}), "none");
  EXPECT_EQ(doubt({10, 10, 6, 4}).find("its band is 0.4"), 0);
  EXPECT_EQ(doubt({10, 10, 7, 2}).find("its cups are 0.25"), 0);
  EXPECT_EQ(doubt({13, 10, 4, 2}).find("it is 1.3 times as long"), 0);
  EXPECT_EQ(doubt({9, 19, 4.5, 2}).find("the platens load it across"), 0);
}

TEST(TabletOutline, ABevelIsNoDome) {
  EXPECT_DOUBLE_EQ(TabletOutline::of(10, 10, 4, 3, 3.9).section(), kPi / 2 * 10 * 3.9);
}

TEST(Pulling, FindsThePeakWithinTwoPerCentAtAnyBreakingStrain) {
  for (const double breaking_strain : {1e-5, 1e-3, 0.05}) {
    const auto tension = [&](double strain) {
      return strain / breaking_strain * std::exp(1 - strain / breaking_strain);
    };
    Pulling pulling({0, 0, 1, true}, {0, 1, 3 / breaking_strain});
    int steps = 0;
    for (; !pulling.is_over(); ++steps) {
      pulling.stretch(pulling.next_stretch());
      pulling.observe({tension(pulling.strain())});
    }
    EXPECT_TRUE(pulling.has_broken());
    EXPECT_NEAR(pulling.peak_tension(), 1, 0.02);
    EXPECT_LT(steps, 60);
  }
}

}  // namespace
}  // namespace powderpress

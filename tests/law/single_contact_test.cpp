#include <array>

#include "law/cohesive_zone.h"
#include "law/pull_off.h"
#include "support/testing.h"

namespace powderpress {
namespace {

constexpr std::array kChis{1e-4, 1e-2, 0.0493, 0.3, 1.0, 10.0, 100.0};

Interface soft_pair() { return Interface::between(soft_material(), soft_material()); }

TEST(Groups, PsiSetsTheRecoveryAsInThePapersEquation) {
  const FrozenContact contact = freeze(soft_pair(), 110e-6, {40e-6, true});
  const double flat = contact.flat_radius(40e-6) / 110e-6;
  const double retreat = stiffness_ratio(soft_pair()) * (1 - 36.0 / 40) * std::sqrt(flat);
  EXPECT_NEAR(ContactLaw().respond(contact, 36e-6).closure, std::sqrt(1 - retreat * retreat),
              1e-10);
}

TEST(Groups, ChiFollowsItsDefinition) {
  const double n = 3 * kPi * 150e6 / std::sqrt(2 * 6 * 110e-6);
  const double flat = 8.802234673128049e-05;  // from the reference table
  EXPECT_NEAR(bonding_ratio(freeze(soft_pair(), 110e-6, {40e-6, true})),
              4 * kPi * std::pow(1.26e6 / (n * flat), 2), 1e-9);
  EXPECT_EQ(bonding_ratio(freeze(soft_pair(), 110e-6, {})), 0);
}

TEST(PullOff, WithoutRegularisationSolvesTheCubic) {
  for (const double chi : kChis) {
    const double alpha = pull_off(chi, 0).radius;
    EXPECT_NEAR(std::pow(alpha, 3), chi * std::pow(3 * kPi / 8, 2) * (1 - alpha * alpha), 1e-12);
  }
}

TEST(PullOff, IsTheLargestTensionOfTheLaw) {
  for (const double xi : {0.0, 0.01, 0.3}) {
    const ContactLaw law(xi);
    for (const double overlap : {2e-6, 10e-6, 80e-6}) {
      const FrozenContact contact = freeze(soft_pair(), 110e-6, {overlap, true});
      Response lowest;
      for (int i = 0; i < 20000; ++i) {
        const Response response = law.respond(contact, overlap - contact.release * i / 20000);
        if (response.force < lowest.force) lowest = response;
      }
      const PullOff found = pull_off(bonding_ratio(contact), xi);
      EXPECT_NEAR(found.force * contact.peak_force / -lowest.force, 1, 1e-7);
      EXPECT_NEAR(found.radius, lowest.closure, 1e-4);
    }
  }
}

TEST(PullOff, RadiusFollowsThePapersExpansionInXi) {
  constexpr double kXi = 1e-6;
  for (const double chi : {1e-3, 0.3, 1.0}) {
    const double alpha = pull_off(chi, kXi).radius;
    const double excess = std::pow(alpha, 3) / (chi * std::pow(3 * kPi / 8, 2)) - 1 + alpha * alpha;
    EXPECT_NEAR(excess / kXi,
                -2 * (1 + alpha) * (3 - 2 * alpha) * (3 * alpha - 1) / (3 * (1 - alpha)), 1e-3);
  }
}

double larger_error(double chi, double xi) {
  const PullOff error = pull_off_error(chi, xi);
  return std::max(std::abs(error.radius), std::abs(error.force));
}

TEST(PullOff, BestXiIsWhereTheLargerErrorFirstReachesTheBound) {
  for (const double chi : kChis) {
    for (const double bound : {0.001, 0.01, 0.05}) {
      const double xi = best_xi(chi, bound);
      EXPECT_NEAR(larger_error(chi, xi), bound, 1e-9) << "chi " << chi;
      for (int i = 0; i < 50; ++i) EXPECT_LT(larger_error(chi, xi * i / 50), bound);
    }
  }
}

TEST(PullOff, RefusesWhatHasNoAnswer) {
  EXPECT_TRUE(is_refused("chi is 0", [] { pull_off(0, 0.01); }));
  EXPECT_TRUE(is_refused("xi is 2", [] { pull_off(1, 2); }));
  EXPECT_TRUE(is_refused("the error is 0", [] { best_xi(1, 0); }));
  EXPECT_TRUE(is_refused("chi is 1e+30", [] { best_xi(1e30, 0.01); }));
}

TEST(CohesiveZone, TractionIntegratesToTheFractureEnergy) {
  Material material = soft_material();
  material.fracture_energy = 300;
  const Interface interface = Interface::between(material, material);
  for (const double xi : {0.0, 0.001, 0.01, 0.05}) {
    const ContactLaw law(xi);
    for (const double peak : {4e-6, 40e-6}) {
      const FrozenContact contact = freeze(interface, 110e-6, {peak, true});
      const auto traction = [&](double overlap) {
        return cohesive_traction(law, interface, contact, overlap);
      };
      EXPECT_NEAR(integral(traction, peak - 2 * contact.release, peak + 2 * contact.release, 8000),
                  300, 1e-4);
    }
  }
}

TEST(CohesiveZone, TheUnregularisedShapeHasABetaFunctionForItsArea) {
  const double area = std::sqrt(kPi) / 2 * std::tgamma(1.75) / std::tgamma(2.25);
  EXPECT_NEAR(traction_shape(ContactLaw(0), 0.6), std::pow(0.64, 0.75) / area, 1e-8);
}

TEST(CohesiveZone, ABrokenBondHasNoTraction) {
  const FrozenContact broken = freeze(soft_pair(), 110e-6, {40e-6, false});
  EXPECT_EQ(cohesive_traction(ContactLaw(), soft_pair(), broken, 36e-6), 0);
}

}  // namespace
}  // namespace powderpress

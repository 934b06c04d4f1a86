#include "law/contact_law.h"

#include <algorithm>
#include <fstream>
#include <sstream>
#include <vector>

#include "law/dynamics.h"
#include "support/testing.h"

namespace powderpress {
namespace {

struct Row {
  double overlap = 0;
  double radius = 0;
  double plastic_radius = 0;
  double bond_radius = 0;
  double force = 0;
};

std::vector<Row> reference_path(const std::string& name) {
  std::ifstream file(POWDERPRESS_REFERENCE "/contact_law.csv");
  std::vector<Row> rows;
  for (std::string line; std::getline(file, line);) {
    std::replace(line.begin(), line.end(), ',', ' ');
    std::istringstream fields(line);
    std::string label;
    Row row;
    fields >> label >> row.overlap >> row.radius >> row.plastic_radius >> row.bond_radius >>
        row.force;
    if (label == name) rows.push_back(row);
  }
  return rows;
}

void expect_reference(const std::string& name, const Interface& interface, double radius) {
  const std::vector<Row> rows = reference_path(name);
  ASSERT_EQ(rows.size(), 17U);
  const Row peak = *std::max_element(rows.begin(), rows.end(),
                                     [](const Row& a, const Row& b) { return a.force < b.force; });
  const ContactLaw law;
  History history;
  for (const Row& row : rows) {
    SCOPED_TRACE(text(name, " at overlap ", row.overlap));
    const FrozenContact contact = freeze(interface, radius, history);
    const Response response = law.respond(contact, row.overlap);
    history = advance(contact, history, row.overlap);
    const double flat = contact.flat_radius(history.max_overlap);
    const double tolerance = 1e-9 * peak.radius;
    EXPECT_NEAR(response.force, row.force, 1e-9 * peak.force);
    EXPECT_NEAR(contact.contact_radius(row.overlap, response.closure), row.radius, tolerance);
    EXPECT_NEAR(flat, row.plastic_radius, tolerance);
    EXPECT_NEAR(history.bonded ? flat : 0, row.bond_radius, tolerance);
  }
}

TEST(ContactLaw, MatchesTheReferenceBetweenSpheres) {
  expect_reference("material1_pair", Interface::between(soft_material(), soft_material()), 110e-6);
  expect_reference("material2_pair", Interface::between(hard_material(), hard_material()), 110e-6);
}

TEST(ContactLaw, MatchesTheReferenceAtAWall) {
  expect_reference("material1_wall", Interface::against_rigid(soft_material()), 220e-6);
  Interface bonded = Interface::against_rigid(make_material(233e9, 0.3, 12.1e9, 1.79, 0));
  bonded.toughness = 0.48e6;
  expect_reference("du_sphere_on_flat", bonded, 1.3e-6);
}

/// A contact between unlike spheres. One in five has m = 1, and one in five no bond strength.
struct Sample {
  Material first, second;
  double first_radius, second_radius;
  ContactLaw law;
  Interface interface;
  History history;
  FrozenContact contact;

  explicit Sample(Random& random)
      : first(draw_material(random)),
        second(draw_material(random)),
        first_radius(log_uniform(random, 1e-6, 1e-3)),
        second_radius(first_radius * log_uniform(random, 0.1, 10)),
        law(log_uniform(random, 1e-3, 0.1)) {
    if (random.uniform() < 0.2) first.m = second.m = 1;
    if (random.uniform() < 0.2) first.fracture_energy = second.fracture_energy = 0;
    interface = Interface::between(first, second);
    const double radius = effective_radius(first_radius, second_radius);
    history = {radius * log_uniform(random, 1e-4, 0.5), random.uniform() < 0.8};
    contact = freeze(interface, radius, history);
  }

  static Material draw_material(Random& random) {
    const double modulus = log_uniform(random, 1e8, 3e11);
    return {modulus, random.uniform(0, 0.5), modulus * log_uniform(random, 1e-3, 0.3),
            log_uniform(random, 1, 20), log_uniform(random, 0.01, 1000)};
  }

  double overlap_at(double s) const { return contact.max_overlap - s * contact.release; }
  double force_scale() const { return contact.peak_force + contact.bond_force; }
  Response at(double overlap) const { return law.respond(contact, overlap); }
};

template <class Check>
void for_each_sample(Check check) {
  Random random(2019);
  for (int i = 0; i < 200 && !testing::Test::HasFailure(); ++i) {
    SCOPED_TRACE(text("sample ", i));
    check(Sample(random), random);
  }
}

TEST(ContactLaw, IsContinuousWhereUnloadingStartsAndWhereTheSurfacesPart) {
  for_each_sample([](const Sample& sample, Random& /*random*/) {
    for (const double s : {0.0, 1.0}) {
      const Response before = sample.at(sample.overlap_at(s - 1e-9));
      const Response after = sample.at(sample.overlap_at(s + 1e-9));
      // Near s = 1 the bond's pull is (2 (1 - s))^(3/4), here 3e-7.
      const double slack = 1e-6 + 2e-9 * sample.contact.release / sample.contact.max_overlap;
      EXPECT_NEAR(before.force, after.force, slack * sample.force_scale());
      EXPECT_NEAR(before.energy, after.energy,
                  1e-8 * sample.force_scale() * sample.contact.release);
    }
  });
}

TEST(ContactLaw, ForceIsTheSlopeOfEnergyAndStiffnessTheSlopeOfForce) {
  for_each_sample([](const Sample& sample, Random& random) {
    const auto check = [&](double overlap, double length, double force) {
      const double step = 1e-6 * length;
      const Response below = sample.at(overlap - step);
      const Response here = sample.at(overlap);
      const Response above = sample.at(overlap + step);
      EXPECT_NEAR(here.force, (above.energy - below.energy) / (2 * step), 1e-4 * force);
      EXPECT_NEAR(here.stiffness, (above.force - below.force) / (2 * step), 1e-5 * force / length);
    };
    const FrozenContact& contact = sample.contact;
    for (int i = 0; i < 10; ++i) {
      check(sample.overlap_at(random.uniform(0.001, 0.999)), contact.release, sample.force_scale());
      check(contact.max_overlap * random.uniform(1.001, 2), contact.max_overlap,
            contact.peak_force);
    }
  });
}

TEST(ContactLaw, EnergyIsTheWorkDoneSinceTheSurfacesMet) {
  for_each_sample([](const Sample& sample, Random& /*random*/) {
    const auto force = [&](double overlap) { return sample.at(overlap).force; };
    const double peak = sample.contact.max_overlap;
    EXPECT_NEAR(sample.at(peak).energy, integral(force, sample.overlap_at(1), peak, 1000),
                1e-6 * sample.force_scale() * sample.contact.release);
    const Response apart = sample.at(sample.overlap_at(1.5));
    EXPECT_EQ(apart.force, 0);
    EXPECT_EQ(apart.stiffness, 0);
    EXPECT_EQ(apart.energy, 0);
  });
}

TEST(ContactLaw, DoesNotDependOnWhichSphereComesFirst) {
  for_each_sample([](const Sample& sample, Random& random) {
    const FrozenContact swapped =
        freeze(Interface::between(sample.second, sample.first),
               effective_radius(sample.second_radius, sample.first_radius), sample.history);
    const double overlap = sample.overlap_at(random.uniform(-0.5, 0.99));
    const double force = sample.at(overlap).force;
    EXPECT_NEAR(sample.law.respond(swapped, overlap).force, force,
                1e-10 * (sample.force_scale() + std::abs(force)));
  });
}

TEST(ContactLaw, ACommitLeavesTheForceAsItIs) {
  for_each_sample([](const Sample& sample, Random& random) {
    const double overlap = sample.overlap_at(random.uniform(-1, 2));
    const History history = advance(sample.contact, sample.history, overlap);
    const FrozenContact committed = freeze(sample.interface, sample.contact.radius, history);
    const double force = sample.at(overlap).force;
    EXPECT_NEAR(sample.law.respond(committed, overlap).force, force, 1e-11 * std::abs(force));
  });
}

/// The work done on a fresh contact along straight moves, with a commit after each.
double work_along(const Sample& sample, const std::vector<double>& overlaps) {
  History history;
  double work = 0;
  double from = 0;
  for (const double to : overlaps) {
    const FrozenContact contact = freeze(sample.interface, sample.contact.radius, history);
    work += sample.law.respond(contact, to).energy - sample.law.respond(contact, from).energy;
    history = advance(contact, history, to);
    from = to;
  }
  return work;
}

// An unbonded flat gives back 4 / (3 pi) P_max release, and has taken in P_max gamma_P / (2 +
// 1/2m).
bool recovers_less_than_it_took(const FrozenContact& contact) {
  return 4 / (3 * kPi) * contact.release < contact.max_overlap / (2 + contact.hardening);
}

TEST(ContactLaw, NoCycleGivesOutWorkWithinTheRangeOfValidity) {
  int cycles = 0;
  for_each_sample([&](const Sample& sample, Random& random) {
    if (!recovers_less_than_it_took(sample.contact)) return;
    std::vector<double> path{sample.contact.max_overlap};
    for (int i = 0; i < 10; ++i) path.push_back(sample.overlap_at(random.uniform(-0.5, 1.5)));
    path.push_back(-sample.contact.radius);
    EXPECT_GT(work_along(sample, path), 0);
    ++cycles;
  });
  EXPECT_GT(cycles, 100);
}

TEST(ContactLaw, AnElasticLoopCostsNothingUnlessItBreaksTheBond) {
  for_each_sample([](const Sample& sample, Random& /*random*/) {
    const double peak = sample.contact.max_overlap;
    const double loading = work_along(sample, {peak});
    const FrozenContact bonded = freeze(sample.interface, sample.contact.radius, {peak, true});
    const double bond = bonded.bond_force * bonded.release;
    const double tolerance = 1e-9 * (loading + bond + bonded.peak_force * bonded.release);
    EXPECT_NEAR(work_along(sample, {peak, sample.overlap_at(0.9), peak}), loading, tolerance);
    EXPECT_NEAR(work_along(sample, {peak, sample.overlap_at(1.1), peak}),
                loading + bond * sample.law.bond_work(0), tolerance);
  });
}

// The law neglects elasticity on loading, so a flat that is too small springs back further than it
// was pressed. docs/model.md states this limit.
TEST(ContactLaw, AFlatTooSmallForTheLawGivesBackMoreThanItTook) {
  const Interface interface = Interface::against_rigid(soft_material());
  const ContactLaw law;
  const auto dissipation = [&](double overlap) {
    return law.respond(freeze(interface, 1, {}), overlap).energy -
           law.respond(freeze(interface, 1, {overlap, false}), overlap).energy;
  };
  EXPECT_LT(dissipation(1.9e-4), 0);
  EXPECT_GT(dissipation(2.0e-4), 0);
}

TEST(ContactLaw, WithoutToughnessItNeverPulls) {
  const ContactLaw law;
  const FrozenContact contact = freeze(Interface::against_rigid(soft_material()), 1, {0.1, true});
  for (int i = 0; i <= 1000; ++i) {
    EXPECT_GE(law.respond(contact, i * 1e-4).force, 0);
    EXPECT_GE(law.respond(contact, i * 1e-4).stiffness, 0);
  }
}

TEST(ContactLaw, AFreshContactIsForceFreeUntilItOverlaps) {
  for_each_sample([](const Sample& sample, Random& /*random*/) {
    const FrozenContact fresh = freeze(sample.interface, sample.contact.radius, {});
    for (const double overlap : {0.0, -1e-20, -fresh.radius}) {
      EXPECT_EQ(sample.law.respond(fresh, overlap).force, 0);
      EXPECT_EQ(sample.law.respond(fresh, overlap).energy, 0);
      EXPECT_TRUE(std::isfinite(sample.law.respond(fresh, overlap).stiffness));
      EXPECT_FALSE(advance(fresh, {}, overlap).bonded);
    }
  });
}

TEST(ContactLaw, LargestReachIsTheMaximumOverAllFlats) {
  int reaching = 0;
  for_each_sample([&](const Sample& sample, Random& /*random*/) {
    const double radius = sample.contact.radius;
    const double widest = 2 * radius / sample.interface.c2;  // the overlap at which a_P = 2 radius
    double found = 0;
    for (int i = 0; i < 2000; ++i) {
      const double overlap = widest * std::exp(-0.02 * i);
      found = std::max(found, freeze(sample.interface, radius, {overlap, true}).reach());
    }
    EXPECT_NEAR(largest_reach(sample.interface, radius), found, 1e-4 * found + 1e-15 * radius);
    reaching += found > 1e-6 * radius ? 1 : 0;
  });
  EXPECT_GT(reaching, 50);
}

TEST(ContactLaw, WithoutRegularisationTheForceJumpsByTheWholeBond) {
  const Interface interface = Interface::between(soft_material(), soft_material());
  const FrozenContact contact = freeze(interface, 110e-6, {40e-6, true});
  const double flat = 8.802234673128049e-05;  // from the reference table
  const ContactLaw law(0);
  EXPECT_NEAR(law.respond(contact, 40e-6).force - law.respond(contact, 40e-6 - 1e-15).force,
              2 * 1.26e6 * std::sqrt(kPi) * std::pow(flat, 1.5), 1e-8);
  EXPECT_TRUE(is_refused("xi is -0.1", [] { return ContactLaw(-0.1); }));
}

TEST(Dynamics, UnloadingStiffnessIsTheLawsAtTheOnsetOfUnloading) {
  const Interface interface = Interface::against_rigid(soft_material());
  const FrozenContact contact = freeze(interface, 220e-6, {20e-6, false});
  EXPECT_NEAR(unloading_stiffness(interface, contact.flat_radius(20e-6)) /
                  ContactLaw().respond(contact, 20e-6 - 1e-14).stiffness,
              1, 1e-9);
}

TEST(Dynamics, CriticalDampingGivesADoubleRoot) {
  const Interface interface = Interface::against_rigid(soft_material());
  const double mass = 7e-8;
  const double dashpot = damping_force(interface, 5e-5, mass, 1, 1);
  EXPECT_NEAR(dashpot * dashpot / (4 * mass * unloading_stiffness(interface, 5e-5)), 1, 1e-12);
}

TEST(Dynamics, TheSuggestedTimestepResolvesAnUnloadingContactAndShrinksWithABond) {
  Interface interface = Interface::between(soft_material(), soft_material());
  const double mass = 7e-8;
  const double bonded = suggested_timestep(ContactLaw(), interface, 220e-6, mass);
  interface.toughness = 0;
  const double unbonded = suggested_timestep(ContactLaw(), interface, 220e-6, mass);
  const double period = 2 * kPi * std::sqrt(mass / 2 / unloading_stiffness(interface, 110e-6));
  EXPECT_LT(bonded, unbonded);
  EXPECT_NEAR(period / unbonded, 30, 2);
}

}  // namespace
}  // namespace powderpress

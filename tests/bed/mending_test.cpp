#include <algorithm>
#include <map>
#include <utility>

#include "bed/cells.h"
#include "solver/beds.h"
#include "support/testing.h"

namespace powderpress::beds {
namespace {

using PairLoads = std::map<std::pair<Key, Key>, Vec3>;

/// A pressed bed with every kind of history, as a copy that a test may change.
class Mending : public testing::Test {
 protected:
  Mending() {
    const double dense_gap = fill_die(host, 300, 7 * kRadius);
    EXPECT_TRUE(press(host, dense_gap / 0.85, 20).converged);
    contacts = host.contacts();
    bed = host.bed();
    memory.assign(bed.memory, bed.memory + bed.owned);
    bed.memory = memory.data();
  }

  static MaterialTable rough_and_porous() {
    Material material = material_one(0.3).material(0).value();
    material.rolling_friction = 0.1;
    material.pores = material.default_pores();
    MaterialTable table(1);
    table.set_material(0, material);
    return table;
  }

  /// Of the pairs that bear any, each of which must be listed once.
  PairLoads forces_in(const ContactSet& set) {
    press_cells(bed, set, bed.configuration);
    PairLoads forces;
    for_each_contact(bed, set, ContactRange::pairs(set), [&](const Contact& pair) {
      const Vec3 load = pair.force() + (1 / kRadius) * pair.torque_on(pair.first());
      if (norm(load) == 0) return;
      EXPECT_TRUE(
          forces.emplace(std::pair(bed.key[pair.first()], bed.key[pair.second()]), load).second);
    });
    return forces;
  }

  void expect_as_if_collected() {
    ContactSet fresh;
    fresh.collect(bed);
    const PairLoads expected = forces_in(fresh);
    const PairLoads found = forces_in(contacts);
    ASSERT_GT(expected.size(), 900U);
    ASSERT_EQ(found.size(), expected.size());
    for (const auto& [keys, force] : expected)
      EXPECT_LT(norm(found.at(keys) - force), 1e-9 * (1 + norm(force)));
  }

  /// Those that have kept their homes, which lie off the present centres.
  int kept() const {
    int count = 0;
    for (int i = 0; i < bed.owned; ++i)
      count += norm(contacts.homes[i].centre - bed.configuration.position[i]) > 0 ? 1 : 0;
    return count;
  }

  SerialHost host{rough_and_porous()};
  Bed bed;
  std::vector<ContactMemory> memory;
  ContactSet contacts;
  Random random{3};
};

TEST_F(Mending, ListsAnewOnlyThePairsOfStrays) {
  for (int round = 0; round < 4; ++round) {
    for (int i = 0; i < bed.owned; ++i) {
      const double length = i % 30 == round ? 0.6 : 0.001;
      bed.configuration.position[i] += length * kRadius * random_direction(random);
    }
    contacts.mend(bed);
    EXPECT_EQ(kept(), 290);
    expect_as_if_collected();
  }
}

TEST_F(Mending, KeepsThePairsOfABedThatMovesAsAWhole) {
  for (Vec3& centre : bed.configuration.position)
    centre += kRadius * (Vec3{0, 0, 3} + 0.001 * random_direction(random));
  bed.configuration.walls.clear();
  contacts.mend(bed);
  EXPECT_EQ(kept(), 300);
  expect_as_if_collected();
}

TEST_F(Mending, FollowsParticlesThatAreRenumberedOrLeave) {
  const auto take_last_for = [&](auto& values) {
    values[17] = values.back();
    values.pop_back();
  };
  take_last_for(bed.configuration.position);
  take_last_for(bed.configuration.radius);
  take_last_for(bed.configuration.rotation);
  take_last_for(bed.type);
  take_last_for(bed.key);
  take_last_for(memory);
  --bed.owned;
  contacts.mend(bed);
  expect_as_if_collected();
}

// Two ranks may hold one of each for the same pairs, and must be left with the same friction.
TEST_F(Mending, SlipIsSettledAlikeInAMendedSetAndAFreshOne) {
  for (int round = 0; round < 12; ++round) {
    for (int i = 0; i < bed.owned; ++i) {
      const double length = i % 12 == round ? 0.25 : 0.008;
      bed.configuration.position[i] += length * kRadius * random_direction(random);
    }
    contacts.mend(bed);
  }
  ContactSet fresh;
  fresh.collect(bed);
  const auto lost_after_settling = [&](const ContactSet& set) {
    press_cells(bed, set, bed.configuration);
    settle_slip(bed, set);
    std::vector<bool> lost;
    for (ContactMemory& own : memory) {
      for (const Grip& grip : own.grips) lost.push_back(std::isnan(grip.anchor.x));
      own.roll_back();
    }
    return lost;
  };
  const std::vector<bool> lost = lost_after_settling(fresh);
  ASSERT_GT(std::count(lost.begin(), lost.end(), true), 20);
  EXPECT_EQ(lost_after_settling(contacts), lost);
}

}  // namespace
}  // namespace powderpress::beds

#include <gtest/gtest.h>

#include "bed/commit.h"
#include "bed/validity.h"
#include "solver/beds.h"

namespace powderpress {
namespace {

using namespace beds;

/// Two held spheres whose overlap the test sets.
class HeldPair : public testing::Test {
 protected:
  HeldPair() {
    host.add_particle({0, 0, 0}, kRadius, 0, kHeld);
    host.add_particle({3 * kRadius, 0, 0}, kRadius, 0, kHeld);
  }

  void place(double overlap) {
    Configuration where = host.bed().configuration;
    where.position[1].x = 2 * kRadius - overlap;
    host.move_to(where);
  }

  void commit_at(double overlap) {
    place(overlap);
    host.commit_part();
  }

  const std::vector<ContactMemory::Record>& records(int particle) const {
    return host.bed().memory[particle].records;
  }

  SerialHost host{material_one()};
};

TEST_F(HeldPair, EvaluatingChangesNoHistory) {
  place(0.1 * kRadius);
  EXPECT_LT(Balance(host).force[0].x, 0);
  EXPECT_TRUE(records(0).empty());
}

TEST_F(HeldPair, BothParticlesRememberTheContact) {
  commit_at(0.1 * kRadius);
  for (const int particle : {0, 1}) {
    ASSERT_EQ(records(particle).size(), 1U);
    EXPECT_EQ(records(particle)[0].partner(), host.bed().key[1 - particle]);
    EXPECT_NEAR(records(particle)[0].history().max_overlap, 0.1 * kRadius, 1e-15);
    EXPECT_TRUE(records(particle)[0].history().bonded);
  }
}

TEST_F(HeldPair, FlatOutlivesSeparationUpToTheStatedGap) {
  commit_at(0.1 * kRadius);
  commit_at(-0.99 * kForgettingGap * kRadius / 2);
  ASSERT_EQ(records(0).size(), 1U);
  EXPECT_FALSE(records(0)[0].history().bonded);
  place(0.05 * kRadius);
  EXPECT_EQ(Balance(host).force[0].x, 0) << "the flats have yet to meet";

  commit_at(-1.01 * kForgettingGap * kRadius / 2);
  EXPECT_TRUE(records(0).empty());
}

TEST_F(HeldPair, SuspectsAreFound) {
  const auto suspects_at = [&](double overlap) {
    place(overlap);
    return find_suspects(host.bed(), host.contacts(), {});
  };
  EXPECT_FALSE(suspects_at(0.5 * kRadius).too_wide);
  EXPECT_TRUE(suspects_at(1.2 * kRadius).too_wide);
  EXPECT_FALSE(suspects_at(1.2 * kRadius).coincident);
  EXPECT_TRUE(suspects_at(2 * kRadius).coincident);
}

// Restart files hold this layout.
TEST(ContactMemory, PacksToTheStoredLayout) {
  const std::vector<double> stored{1, 1, -5, 2e-6, 1, 0, 0, 1, 0.25, 0.5, 0};
  ContactMemory memory;
  ASSERT_EQ(memory.unpack(stored.data()), 11);
  ASSERT_EQ(memory.find(wall_key(0, 4)), 0);
  EXPECT_EQ(memory.records[0].history().max_overlap, 2e-6);
  EXPECT_EQ(memory.grips[0].shear.y, 0.5);

  std::vector<double> packed(memory.packed_size());
  memory.pack(packed.data());
  EXPECT_EQ(packed, stored);
}

TEST(ContactMemory, PacksPoresToTheStoredLayout) {
  const std::vector<double> stored{0.7, 1, 3.5, 1.25};
  ContactMemory memory;
  ASSERT_EQ(memory.unpack_pores(stored.data()), 4);
  EXPECT_EQ(memory.pore_strain(), 0.7);
  EXPECT_EQ(memory.backing(0).densification, 1.25);
  EXPECT_FALSE(memory.backing(1).matters());

  std::vector<double> packed(memory.packed_size_of_pores());
  memory.pack_pores(packed.data());
  EXPECT_EQ(packed, stored);
}

}  // namespace
}  // namespace powderpress

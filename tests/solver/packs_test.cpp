#include "solver/linear/packs.h"

#include <gtest/gtest.h>

#include <vector>

namespace powderpress {
namespace {

template <class P>
class PackTest : public testing::Test {
 protected:
  void SetUp() override {
    if ((P::kWidth == 16 && !supports_avx512()) || (P::kWidth == 8 && !supports_avx2()))
      GTEST_SKIP() << "this processor has no such registers";
    for (int k = 0; k < 16; ++k) slots[k] = kQuad * (7 * k % 19);
    for (int node = 0; node < 19; ++node)
      nodes.push_back(Quad{0, 100, 200, 300} + static_cast<float>(node));
  }

#ifdef __x86_64__
  static bool supports_avx512() { return __builtin_cpu_supports("avx512f"); }
  static bool supports_avx2() { return __builtin_cpu_supports("avx2"); }
#else
  static bool supports_avx512() { return false; }
  static bool supports_avx2() { return false; }
#endif

  std::array<unsigned, 16> slots{};
  std::vector<Quad> nodes;
};

#ifdef POWDERPRESS_HAS_WIDE_PACKS
using Widths = testing::Types<Packs<4>, Packs<8>, Packs<16>>;
#else
using Widths = testing::Types<Packs<4>>;
#endif
TYPED_TEST_SUITE(PackTest, Widths);

TYPED_TEST(PackTest, GatherPutsEachNodeInItsLane) {
  const auto packs = TypeParam::gather_four(floats(this->nodes), this->slots.data());
  for (int k = 0; k < TypeParam::kWidth; ++k) {
    for (int part = 0; part < kQuad; ++part) EXPECT_EQ(packs[part][k], 7 * k % 19 + 100 * part);
  }
}

TYPED_TEST(PackTest, ScatterUndoesGather) {
  std::vector<Quad> copy(this->nodes.size(), Quad{-1, -1, -1, -1});
  TypeParam::scatter(TypeParam::gather(floats(this->nodes), this->slots.data()), floats(copy),
                     this->slots.data());
  for (int k = 0; k < TypeParam::kWidth; ++k) {
    const int node = 7 * k % 19;
    for (int axis = 0; axis < 3; ++axis) EXPECT_EQ(copy[node][axis], this->nodes[node][axis]);
    EXPECT_EQ(copy[node][3], 0);
  }
}

TYPED_TEST(PackTest, ShortsRoundToTheNearestInteger) {
  for (const float value : {0.0F, 0.4F, 0.6F, -0.6F, 1234.3F, kLargestShort + 0.01F}) {
    alignas(64) std::array<unsigned, 16> words{};
    TypeParam::store_shorts(TypeParam::everywhere(value), TypeParam::everywhere(-value),
                            words.data());
    const auto both = TypeParam::load_shorts(words.data());
    EXPECT_EQ(both[0][TypeParam::kWidth - 1], std::round(value) * kShortGain);
    EXPECT_EQ(both[1][0], -std::round(value) * kShortGain);
  }
}

}  // namespace
}  // namespace powderpress

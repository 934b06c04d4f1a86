#include "solver/linear/rows.h"

#include <gtest/gtest.h>

#include <set>
#include <tuple>
#include <vector>

#include "fill/random.h"

namespace powderpress {
namespace {

using Entry = std::tuple<unsigned, unsigned, unsigned>;  // slots: own end, other end, spring

std::multiset<Entry> entries_of(const Rows& rows, unsigned padding) {
  std::multiset<Entry> entries;
  for (int slice = 0; slice < rows.slices(); ++slice) {
    for (int c = rows.begin(slice); c < rows.begin(slice + 1); ++c) {
      const Rows::Column& column = rows.columns()[c];
      for (int lane = 0; lane < kSlice; ++lane) {
        if (column.spring[0][lane] != padding)
          entries.emplace(rows.slots(slice)[lane], column.other_end[lane], column.spring[0][lane]);
      }
    }
  }
  return entries;
}

TEST(Rows, EachSpringStandsOnceInTheRowOfEachUnknownEnd) {
  const Nodes nodes{1, 1, 601, 650};
  Random random(3);
  const auto any_slot = [&] { return nodes.slot(static_cast<int>(random.uniform(1, 651))); };
  std::vector<Ends> ends(80, Ends{nodes.slot(0), nodes.fixed_slot()});  // a very long row
  while (ends.size() < 2000) ends.push_back({any_slot(), any_slot()});
  std::multiset<Entry> expected;
  for (unsigned s = 0; s < ends.size(); ++s) {
    const auto [first, second] = ends[s];
    if (first < nodes.slot(nodes.movers)) expected.emplace(first, second, kQuad * s);
    if (second < nodes.slot(nodes.movers)) expected.emplace(second, first, kQuad * s);
  }

  Rows rows;
  rows.arrange(nodes, ends.data(), 2000);
  EXPECT_EQ(entries_of(rows, kQuad * 2000), expected);
  for (int node = 0; node < nodes.unknown(); ++node) {
    const int row = rows.row_of(node);
    EXPECT_EQ(rows.slots(row / kSlice)[row % kSlice], kQuad * node);
  }
}

TEST(Rows, ARankMayHaveNoUnknowns) {
  const Nodes nodes{0, 1, 0, 2};
  const Ends between_held{nodes.slot(0), nodes.slot(1)};
  Rows rows;
  rows.arrange(nodes, &between_held, 1);
  EXPECT_EQ(rows.slices(), 0);
}

}  // namespace
}  // namespace powderpress

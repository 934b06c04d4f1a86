#include "solver/linear/rows.h"

#include <algorithm>
#include <cstddef>
#include <numeric>

namespace powderpress {
namespace {

constexpr int kSortingWindow = 256;

/// Longer rows are rare, and are not sorted among themselves.
constexpr unsigned kLongRow = 31;

template <class Words>
unsigned* flat(Buffer<Words>& words) {
  return reinterpret_cast<unsigned*>(words.data());
}

// Places in the columns, in words.
constexpr unsigned kNextColumn = sizeof(Rows::Column) / sizeof(unsigned);
constexpr unsigned kSpringWord = offsetof(Rows::Column, spring) / sizeof(unsigned);

}  // namespace

void Rows::arrange(const Nodes& nodes, const Ends* ends, int springs) {
  count_springs(nodes, ends, springs);
  sort_nodes(nodes);
  allot_columns(nodes, springs);
  enter_springs(nodes, ends, springs);
}

int Rows::row_of(int node) const {
  int row = node / kSortingWindow * kSortingWindow;
  while (slots_[row / kSlice][row % kSlice] != static_cast<unsigned>(kQuad * node)) ++row;
  return row;
}

void Rows::count_springs(const Nodes& nodes, const Ends* ends, int springs) {
  lengths_.assign_zeros(nodes.count());
  unsigned* lengths = lengths_.data();
  for (int s = 0; s < springs; ++s) {
    const auto [first, second] = ends[s];
    ++lengths[first / kQuad];
    ++lengths[second / kQuad];
  }
  lengths[nodes.fixed_slot() / kQuad] = 0;
}

// A counting sort of each window, longest first.
void Rows::sort_nodes(const Nodes& nodes) {
  const int count = nodes.unknown();
  slots_.resize((count + kSlice - 1) / kSlice);
  unsigned* slots = flat(slots_);
  const unsigned* lengths = lengths_.data();
  const auto rank_of = [&](int node) { return kLongRow - std::min(lengths[node], kLongRow); };
  for (int begin = 0; begin < count; begin += kSortingWindow) {
    const int end = std::min(count, begin + kSortingWindow);
    std::array<int, kLongRow + 1> next_row{};
    for (int node = begin; node < end; ++node) ++next_row[rank_of(node)];
    std::exclusive_scan(next_row.begin(), next_row.end(), next_row.begin(), begin);
    for (int node = begin; node < end; ++node) slots[next_row[rank_of(node)]++] = kQuad * node;
  }
  std::fill(slots + count, slots + kSlice * slices(), nodes.fixed_slot());
}

void Rows::allot_columns(const Nodes& nodes, int padding) {
  begin_.resize(slices() + 1);
  next_place_.resize(nodes.count());
  unsigned columns = 0;
  for (int slice = 0; slice < slices(); ++slice) {
    begin_[slice] = static_cast<int>(columns);
    unsigned longest = 0;
    for (int lane = 0; lane < kSlice; ++lane) {
      const unsigned node = slots_[slice][lane] / kQuad;
      longest = std::max(longest, lengths_[node]);
      next_place_[node] = kNextColumn * columns + lane;
    }
    columns += longest;
  }
  begin_[slices()] = static_cast<int>(columns);

  // The nodes without a row all write to one spare column.
  std::fill(&next_place_[nodes.unknown()], next_place_.data() + nodes.count(),
            kNextColumn * columns);
  columns_.resize(columns + 1);
  for (unsigned c = 0; c < columns; ++c) {
    columns_[c].other_end.fill(nodes.fixed_slot());
    columns_[c].spring[0].fill(kQuad * padding);
  }
}

void Rows::enter_springs(const Nodes& nodes, const Ends* ends, int springs) {
  unsigned* words = flat(columns_);
  unsigned* next_place = next_place_.data();
  const unsigned without_row = kQuad * nodes.unknown();
  const auto enter = [&](int spring, unsigned own, unsigned other) {
    const unsigned place = next_place[own / kQuad];
    next_place[own / kQuad] = place + kNextColumn * static_cast<unsigned>(own < without_row);
    words[place] = other;
    words[place + kSpringWord] = kQuad * spring;
  };
  for (int s = 0; s < springs; ++s) {
    const auto [first, second] = ends[s];
    enter(s, first, second);
    enter(s, second, first);
  }
}

}  // namespace powderpress

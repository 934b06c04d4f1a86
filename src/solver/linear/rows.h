#pragma once

#include <array>

#include "solver/linear/nodes.h"
#include "support/buffer.h"

namespace powderpress {

/// Rows are taken this many at a time, one in each lane of the widest registers.
constexpr int kSlice = 16;

/// One value for each row of a slice.
template <class Value>
struct alignas(64) Strip : std::array<Value, kSlice> {};

template <int Count>
using Strips = std::array<Strip<float>, Count>;

/// Slots of two nodes.
struct Ends {
  unsigned first;
  unsigned second;
};

/// The springs of each unknown node, as the rows of a sliced ELLPACK matrix. A spring stands in the
/// rows of both its ends, so a product gathers but never scatters.
///
/// The rows of a slice are padded to the longest. To keep that short, nodes are sorted by their
/// number of springs, but only among neighbours in memory, which share what is in the cache.
class Rows {
 public:
  /// The k-th spring of each row of a slice.
  struct Column {
    Strip<unsigned> other_end;
    std::array<Strip<unsigned>, 2> spring;
  };

  /// Writes the slot of each spring to Column::spring[0], for the caller to replace by the spring
  /// itself. A row's padding is spring number `springs`, and leads to the fixed node.
  void arrange(const Nodes& nodes, const Ends* ends, int springs);

  int slices() const { return slots_.size(); }

  /// The nodes of a slice. The last one is filled up with the fixed node.
  const Strip<unsigned>& slots(int slice) const { return slots_[slice]; }
  int row_of(int node) const;

  /// The columns of a slice are [begin(slice), begin(slice + 1)).
  int begin(int slice) const { return begin_[slice]; }
  Buffer<Column>& columns() { return columns_; }
  const Buffer<Column>& columns() const { return columns_; }

 private:
  void count_springs(const Nodes& nodes, const Ends* ends, int springs);
  void sort_nodes(const Nodes& nodes);
  void allot_columns(const Nodes& nodes, int padding);
  void enter_springs(const Nodes& nodes, const Ends* ends, int springs);

  Buffer<Strip<unsigned>> slots_;
  Buffer<int> begin_;
  Buffer<Column> columns_;

  // By node:
  Buffer<unsigned> lengths_;
  Buffer<unsigned> next_place_;
};

}  // namespace powderpress

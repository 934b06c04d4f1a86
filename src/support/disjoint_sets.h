#pragma once

#include <numeric>
#include <vector>

namespace powderpress {

/// The numbers from zero up, in sets that can be joined.
class DisjointSets {
 public:
  explicit DisjointSets(std::size_t size) : parent_(size) {
    std::iota(parent_.begin(), parent_.end(), 0);
  }

  /// The least member of the same set.
  int find(int member) {
    while (parent_[member] != member) member = parent_[member] = parent_[parent_[member]];
    return member;
  }

  void join(int a, int b) {
    a = find(a);
    b = find(b);
    parent_[a < b ? b : a] = a < b ? a : b;
  }

  /// By member: the number of its set, counting them in the order of their least members.
  std::vector<int> labels() {
    std::vector<int> labels(parent_.size());
    int sets = 0;
    for (int member = 0; member < static_cast<int>(labels.size()); ++member)
      labels[member] = find(member) == member ? sets++ : labels[find(member)];
    return labels;
  }

 private:
  std::vector<int> parent_;
};

}  // namespace powderpress

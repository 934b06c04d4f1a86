#pragma once

#include <cstring>

#include "solver/terms/cell_mesh.h"

namespace powderpress {

/// The gradients of a group's volumes against the displacements at one column of slots. They are
/// packed, so the spare lane of each Quad overlaps the next one, and a list of them needs a spare
/// column at its end.
class GradientColumn {
 public:
  /// The spare lane holds some finite number.
  Quad operator[](int lane) const {
    Quad gradient;
    std::memcpy(&gradient, bytes_at(lane), sizeof gradient);
    return gradient;
  }

  void set(int lane, Quad gradient) { std::memcpy(bytes_at(lane), &gradient, kBytes); }

  /// Quicker, but it spoils the gradient that follows.
  void set_in_turn(int lane, Quad gradient) {
    std::memcpy(bytes_at(lane), &gradient, sizeof gradient);
  }

 private:
  static constexpr std::size_t kBytes = 3 * sizeof(float);

  char* bytes_at(int lane) { return reinterpret_cast<char*>(this) + lane * kBytes; }
  const char* bytes_at(int lane) const {
    return reinterpret_cast<const char*>(this) + lane * kBytes;
  }

  [[maybe_unused]] std::array<float, 3 * kCellsInGroup> values_;
};

/// The gradients of one group of cells, and the two ways in which they act.
struct GroupGradients {
  using ByCell = std::array<Quad, kCellsInGroup>;  ///< a number in each of three lanes

  GroupGradients(const CellMesh& mesh, const Buffer<GradientColumn>& all, const CellGroup& group)
      : slots(&mesh.cell_slots[group.begin]),
        gradients(&all[group.begin]),
        columns(group.faces() + 1) {}

  ByCell swellings(const float* move) const {
    ByCell sums{};
    for_each([&](int lane, unsigned slot, Quad gradient) {
      sums[lane] += gradient * at_slot(move, slot);
    });
    for (Quad& sum : sums) sum = sum_everywhere(sum);
    return sums;
  }

  /// Adds the forces of the pressures.
  void spread(const ByCell& pressures, float* on_node) const {
    for_each([&](int lane, unsigned slot, Quad gradient) {
      at_slot(on_node, slot) += pressures[lane] * gradient;
    });
  }

  /// Calls visit(lane, slot, gradient).
  template <class Visit>
  void for_each(Visit visit) const {
    for (int c = 0; c < columns; ++c) {
#pragma GCC unroll 8
      for (int lane = 0; lane < kCellsInGroup; ++lane)
        visit(lane, slots[c][lane], gradients[c][lane]);
    }
  }

  const CellLanes<unsigned>* slots;
  const GradientColumn* gradients;
  int columns;
};

}  // namespace powderpress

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

}  // namespace powderpress

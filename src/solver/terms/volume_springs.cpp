#include "solver/terms/volume_springs.h"

#include "support/vectorise.h"

namespace powderpress {
namespace {

POWDERPRESS_KERNEL void add_products(const std::vector<int>& ends, const unsigned* slots,
                                     const Quad* gradients, const float* move,
                                     float* __restrict result) noexcept {
  int begin = 0;
  for (const int end : ends) {
    Quad swelling{};
    for (int k = begin; k < end; ++k) swelling += gradients[k] * at_slot(move, slots[k]);
    const Quad pressure = sum_everywhere(swelling);
    for (int k = begin; k < end; ++k) at_slot(result, slots[k]) += pressure * gradients[k];
    begin = end;
  }
}

}  // namespace

void VolumeSprings::make_room(int entries) {
  slots_.resize(entries + 1);
  gradients_.resize(entries + 1);
  ends_.clear();
  count_ = 0;
}

void VolumeSprings::add_blocks(NodeBlocks& blocks) const {
  for (long k = 0; k < count_; ++k)
    blocks.add_outer(gradients_[k], gradients_[k], slots_[k] / kQuad);
}

void VolumeSprings::add_product(const std::vector<Quad>& move, Buffer<Quad>& forces) const {
  add_products(ends_, slots_.data(), gradients_.data(), floats(move), floats(forces));
}

}  // namespace powderpress

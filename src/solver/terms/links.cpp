#include "solver/terms/links.h"

#include "solver/linear/packs.h"

namespace powderpress {
namespace {

// Neighbouring lanes tend to share their first node and would wait for each other's sums, so the
// lanes are taken in strides.
template <int Sign>
void spread_to_ends(const Links& links, const Lanes<float>* columns, float* by_node) {
  with_packs([&](auto packs) {
    using P = decltype(packs);
    alignas(64) Lanes<Quad> quads;
    for (int k = 0; k < kLanes; k += P::kWidth) P::unpack(P::load(columns, k), &quads[k]);
#pragma GCC unroll 16
    for (int lane = 0; lane < P::kWidth; ++lane) {
#pragma GCC unroll 16
      for (int k = 0; k < kLanes; k += P::kWidth) {
        const Quad added = quads[k + P::place_of(lane)];
        at_slot(by_node, links.first[k + lane]) += added;
        at_slot(by_node, links.second[k + lane]) += Sign > 0 ? added : -added;
      }
    }
  });
}

}  // namespace

void subtract_ends(const Links& links, const float* by_node, Lanes<float>* columns) noexcept {
  with_packs([&](auto packs) {
    using P = decltype(packs);
    for (int k = 0; k < kLanes; k += P::kWidth)
      P::store(P::gather(by_node, &links.first[k]) - P::gather(by_node, &links.second[k]), columns,
               k);
  });
}

void push_ends(const Links& links, const Lanes<float>* columns, float* by_node) noexcept {
  spread_to_ends<-1>(links, columns, by_node);
}

void turn_ends(const Links& links, const Lanes<float>* columns, float* by_node) noexcept {
  spread_to_ends<1>(links, columns, by_node);
}

}  // namespace powderpress

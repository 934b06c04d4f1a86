#include "solver/terms/hessian.h"

namespace powderpress {

void Hessian::assemble(Network& network, const Forces& forces) {
  axial_.make_room(network.links.size() * kLanes);
  bool expects_others = false;
  Terms::for_each([&](auto term) { expects_others |= springs_of(term).begin(network); });
  other_blocks_.assign_zeros(expects_others ? network.nodes.count() : 0);
  for (int tile = 0; tile < network.links.size(); ++tile) {
    alignas(64) Lanes<float> stiffness;
    const TileAssembly assembly{network, forces, tile, axial_, other_blocks_, stiffness};
    forces.links.prefetch(tile + 1);
    Terms::for_each_acting(network, [&](auto term) { springs_of(term).add(assembly); });
  }
  Terms::for_each_acting(
      network, [&](auto term) { springs_of(term).add_rest(network, forces, other_blocks_); });
  store(network.nodes, axial_, has_others() ? &other_blocks_ : nullptr);
}

bool Hessian::has_others() const {
  return std::apply([](const auto&... springs) { return !(springs.empty() && ...); }, by_term_);
}

const float* Hessian::multiply_others(const std::vector<Quad>& move) {
  if (!has_others()) return nullptr;
  Buffer<Quad>& product = other_blocks_.diagonal;  // the blocks have been stored by now
  product.assign_zeros(product.size());
  Terms::for_each([&](auto term) { springs_of(term).add_product(move, product); });
  return floats(product);
}

}  // namespace powderpress

#include "solver/descent/predictor.h"

namespace powderpress {

void Predictor::apply(const Bed& bed, Network& network) const {
  const Nodes& nodes = network.nodes;
  for (int i = 0; i < nodes.movers; ++i) {
    const auto found = moves_.find(bed.key[i]);
    if (found == moves_.end()) continue;
    for (int k = 0; k < nodes.stride; ++k) {
      network.displacement[nodes.of(i) + k] = network.freedom[nodes.of(i) + k] * found->second[k];
    }
  }
  network.halo.update(&network.displacement[nodes.of(0)], nodes.stride);
}

void Predictor::record(const Bed& bed, const Network& network) {
  const Nodes& nodes = network.nodes;
  for (int i = 0; i < nodes.movers; ++i) {
    std::array<Quad, 2>& move = moves_[bed.key[i]];
    for (int k = 0; k < nodes.stride; ++k) move[k] += network.displacement[nodes.of(i) + k];
  }
}

}  // namespace powderpress

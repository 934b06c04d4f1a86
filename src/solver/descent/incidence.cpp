#include "solver/descent/incidence.h"

#include <numeric>

namespace powderpress {
namespace {

/// Calls visit(node, place) for both ends of each contact, from the last contact to the first.
template <class Visit>
void for_each_end(const Network& network, Visit visit) {
  for (int tile = network.links.size() - 1; tile >= 0; --tile) {
    const Links& links = network.links[tile];
    for (int lane = kLanes - 1; lane >= 0; --lane) {
      visit(links.first[lane] / kQuad, tile * kLanes + lane);
      visit(links.second[lane] / kQuad, tile * kLanes + lane);
    }
  }
}

}  // namespace

// A counting sort. Each node's cursor starts at the end of its entries and stops at their start.
void Incidence::build(const Network& network) {
  begin_.assign_zeros(network.nodes.count() + 1);
  places_.resize(2 * network.links.size() * kLanes);
  unsigned* cursor = begin_.data();
  unsigned* places = places_.data();
  for_each_end(network, [&](unsigned node, int /*place*/) { ++cursor[node]; });
  std::partial_sum(cursor, cursor + begin_.size(), cursor);
  for_each_end(network, [&](unsigned node, int place) { places[--cursor[node]] = place; });
}

}  // namespace powderpress

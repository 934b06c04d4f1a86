#include "solver/terms/network.h"

namespace powderpress {

void Network::make_room(int pairs, int at_walls) {
  wall_tile = tiles_for(pairs);
  Terms::for_each([&](auto term) { term.make_room(*this, pairs, at_walls); });
}

}  // namespace powderpress

#pragma once

#include <array>
#include <unordered_map>

#include "solver/terms/network.h"

namespace powderpress {

/// Remembers how each particle moved in the last solve, as a first guess for the next. A particle
/// that changed ranks on the way is guessed less well, which costs a few local iterations.
class Predictor {
 public:
  /// Sets the displacement of a network that has just been posed to the moves recorded so far.
  /// Collective.
  void apply(const Bed& bed, Network& network) const;

  void forget() { moves_.clear(); }

  /// Adds the network's displacement to the record.
  void record(const Bed& bed, const Network& network);

 private:
  std::unordered_map<Key, std::array<Quad, 2>> moves_;  ///< displacement and rotation
};

}  // namespace powderpress

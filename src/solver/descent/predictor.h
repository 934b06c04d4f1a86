#pragma once

#include <vector>

#include "solver/host.h"
#include "solver/terms/forces.h"

namespace powderpress {

/// How a search may start from the move that the last one made.
struct Guess {
  /// Which particles repeat their moves. Loose ones, or the chips of a free tablet, would coast.
  enum Scope {
    kOneBody,  ///< only a bed that moved as one body
    kPushed,   ///< also any particle that is pressed from two sides
    kEach
  };

  double scale = 0;  ///< of the move; zero for no guess
  Scope scope = kEach;
  double advance = 0;  ///< of the walls, in length scales
};

/// Remembers how each particle moved in the last solve, as a first guess for the next.
class Predictor {
 public:
  /// Collective. Moves the host's particles, and begins a new record with those moves. Returns
  /// whether it moved them as one body.
  bool start(Host& host, const Guess& guess, const Tuning::Guesses& tuning = {});

  /// Collective. Whether the moves recorded so far are those of one body.
  bool has_drifted(Communicator& communicator) const {
    return norm(vec3(common_drift(communicator))) > 0;
  }

  /// Adds the network's displacement to the record.
  void record(const Bed& bed, const Network& network, const Forces& forces);

 private:
  /// In the bed's own lengths.
  struct Move {
    Quad displacement{};
    Quad turn{};  ///< times the radius
    bool is_loose = false;
    bool is_known = true;  ///< not if the particle changed ranks on the way
  };

  bool follows(Quad move, Quad drift) const;
  Quad common_drift(Communicator& communicator) const;
  void fill_in_unknown(const Bed& bed, Communicator& communicator);

  /// Puts the record in the order of the bed's owned particles.
  void follow_order(const Bed& bed);

  Tuning::Guesses tuning_;
  std::vector<Key> keys_;
  std::vector<Move> moves_;
  std::vector<double> growths_;  ///< of the driven periods
};

}  // namespace powderpress

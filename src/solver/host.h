#pragma once

#include <vector>

#include "bed/contact_set.h"
#include "solver/linear/halo.h"
#include "support/communicator.h"

namespace powderpress {

/// Bits 0 to 2: a particle may move along x, y, z. Bits 3 to 5: it may turn about them.
using Freedom = unsigned char;
constexpr Freedom kFree = 0b111111;
constexpr Freedom kHeld = 0;

/// What acts on the owned particles besides their contacts.
struct Loading {
  std::vector<Freedom> freedom;
  std::vector<Vec3> body_force;  ///< may be empty

  /// Whether a body force or a wall's load changes as the bed moves. Equilibrium then counts only
  /// when it holds straight after Host::refresh().
  bool follows_positions = false;
};

/// The program that owns the particles, as the solver sees it.
class Host {
 public:
  virtual ~Host() = default;

  virtual Communicator& communicator() = 0;

  /// Collective. Brings ghosts, neighbour lists, contacts and cells up to date, which may
  /// renumber particles and pass them between ranks.
  virtual void refresh() = 0;

  virtual const Bed& bed() const = 0;
  virtual const ContactSet& contact_set() const = 0;
  virtual const Loading& loading() const = 0;
  virtual const std::vector<GhostOrigin>& ghost_origins() const = 0;

  /// Takes over the places of the owned particles and of the walls.
  virtual void move_to(const Configuration& configuration) = 0;
};

}  // namespace powderpress

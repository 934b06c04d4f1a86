#pragma once

#include <vector>

#include "bed/commit.h"
#include "solver/linear/halo.h"
#include "solver/linear/quad.h"
#include "support/communicator.h"

namespace powderpress {

/// Bits 0 to 2: a particle may move along x, y, z. Bits 3 to 5: it may turn about them.
using Freedom = unsigned char;
constexpr Freedom kFree = 0b111111;
constexpr Freedom kHeld = 0;

/// One along each axis whose bit is set, of the lowest three.
inline Quad free_directions(unsigned bits) {
  return Quad{static_cast<float>(bits & 1U), static_cast<float>((bits >> 1U) & 1U),
              static_cast<float>((bits >> 2U) & 1U), 0};
}

/// What acts on the owned particles besides their contacts.
struct Loading {
  std::vector<Freedom> freedom;
  std::vector<Vec3> body_force;  ///< may be empty

  /// Whether a body force, a wall's load or its history changes as the bed moves. Equilibrium then
  /// counts only when it holds straight after Host::refresh().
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

  /// Collective. A refresh that need only bring the loading, the walls and the owned particles'
  /// places up to date.
  virtual void locate() { refresh(); }

  virtual const Bed& bed() const = 0;
  virtual const ContactSet& contact_set() const = 0;
  virtual const Loading& loading() const = 0;
  virtual const std::vector<GhostOrigin>& ghost_origins() const = 0;

  /// Takes over the places of the owned particles and of the walls.
  virtual void move_to(const Configuration& configuration) = 0;

  /// Tells a host that keeps contacts from one refresh to the next that the solver has changed what
  /// a particle and its partners remember of each other.
  virtual void outdate_contacts_of(int /*particle*/) {}

  /// Collective. Follows a refresh, and leaves all as another would. See settle_slip().
  virtual void restart_slip() {
    settle_slip(bed(), contact_set());
    Configuration unturned = bed().configuration;
    unturned.reset_turns();
    move_to(unturned);
    refresh();
  }

  /// Collective. Follows restart_slip(), and leaves all as that does. See anchor_within_step().
  virtual void grip_new_contacts() {
    anchor_within_step(bed(), contact_set());
    refresh();
  }
};

}  // namespace powderpress

#pragma once

// What the solver asks of each part of the energy, in single precision. bed/terms/ has their
// keywords, history and exact forces. docs/architecture.md walks through one.

#include <tuple>
#include <vector>

#include "bed/contact_tile.h"
#include "bed/scales.h"
#include "solver/linear/spring_matrix.h"
#include "solver/terms/links.h"

namespace powderpress {

struct Network;
struct Forces;

/// A host's bed, on its way into a network.
struct ReferenceBed {
  const Bed& bed;
  const ContactSet& contacts;
  const Scales& scales;
  Communicator& communicator;
};

/// A run of a host's contacts, measured in double precision, on its way into a network.
struct ReferenceRun {
  const Bed& bed;
  const Configuration& where;
  const ContactSet& contacts;
  const Scales& scales;
  ContactTile& tile;
  int first_place;  ///< in the network; the first lane of a tile
};

/// One tile in an evaluation of forces.
struct TilePass {
  Network& network;
  Forces& forces;
  const std::vector<Quad>& displacement;
  int tile;
  const LinkStates* before;  ///< in a trial, the states that it started from; else null
  TileScratch& scratch;
  LaneSums& sums;
};

/// An evaluation of forces, for what does not go by tiles.
struct WholePass {
  Network& network;
  Forces& forces;
  const std::vector<Quad>& displacement;
  bool is_trial;
  LaneSums& sums;
};

/// One tile in the assembly of the quadratic model.
struct TileAssembly {
  Network& network;
  const Forces& forces;
  int tile;
  AxialSprings& axial;
  NodeBlocks& blocks;       ///< of the springs that are not axial
  Lanes<float>& stiffness;  ///< along each contact's normal, once NormalContact has had its turn
  Lanes<float>& shear;      ///< against slip, once Friction has had its turn; else zero
};

/// Where a patch lies in the network that it was cut from.
struct Cut {
  static constexpr int kUnused = -1;
  static constexpr int kFixed = -2;  ///< stands for the fixed particle, whose number comes last

  std::vector<int> nodes;       ///< by particle of the part: its first node in the whole
  std::vector<int> renumbered;  ///< by first node in the whole: its particle in the part
  std::vector<int> contacts;    ///< places in the whole: pairs, then wall contacts
  int pairs = 0;
  int marked = 0;  ///< the leading particles of the part, ghosts included

  bool is_marked(int node) const {
    return static_cast<unsigned>(renumbered[node]) < static_cast<unsigned>(marked);
  }

  /// Makes sure that the part has the particle of a first node, and returns its number there.
  int include(int node) {
    if (renumbered[node] == kUnused) {
      renumbered[node] = static_cast<int>(nodes.size());
      nodes.push_back(node);
    }
    return renumbered[node];
  }

  int size() const { return static_cast<int>(contacts.size()); }

  /// The place in the part of the k-th contact.
  int place_of(int k) const { return k < pairs ? k : k - pairs + tiles_for(pairs) * kLanes; }

  /// Calls visit(Place in the whole, Place in the part).
  template <class Visit>
  void for_each_contact(Visit visit) const {
    for (int k = 0; k < size(); ++k) visit(tile_and_lane(contacts[k]), tile_and_lane(place_of(k)));
  }

  /// Copies the part's contacts back into the tiles of the whole.
  template <class Tiles>
  void merge_lanes(const Tiles& part, Tiles& whole) const {
    for_each_contact([&](Place to, Place from) {
      whole[to.tile].copy_lane(to.lane, part[from.tile], from.lane);
    });
  }

  /// The same for one column alone.
  template <class Tiles, class Name>
  void merge_column(const Tiles& part, Name name, Tiles& whole) const {
    for_each_contact([&](Place to, Place from) {
      whole[to.tile][name][to.lane] = part[from.tile][name][from.lane];
    });
  }
};

// A term's hooks, in four groups. Each does nothing by default, and a term hides what it needs to.

/// Turns a host's bed into a network. All terms are asked to pose(), which is collective and comes
/// first, and to make room.
struct PosingHooks {
  /// Whether the term has a part in a network. If not, it is asked for nothing else.
  static bool acts(const Network& /*network*/) { return true; }

  static void pose(const ReferenceBed& /*reference*/, Network& /*network*/) {}
  static void make_room(Network& /*network*/, int /*pairs*/, int /*at_walls*/) {}
  static void describe(const ReferenceRun& /*run*/, Network& /*network*/) {}
};

/// All terms measure a tile before any responds. In a trial, respond() also corrects the energy and
/// teaches the term's memory.
struct ForceHooks {
  /// Whether the term's energy lasts beyond a single trial.
  static constexpr bool kIsConservative = true;

  static void size_states(const Network& /*network*/, Forces& /*forces*/) {}

  /// Comes before the tiles. It may fill Forces::owed.
  static void prepare(const WholePass& /*pass*/) {}

  static void measure(const TilePass& /*pass*/) {}
  static void respond(const TilePass& /*pass*/) {}

  /// Adds this rank's share of the force on each driven wall.
  static void add_reactions(const Network& /*network*/, const Forces& /*forces*/,
                            std::vector<double>& /*on_wall*/) {}
};

/// All terms are first asked to surround the marked particles and their contacts with what else
/// they need. What is merged back is the term's states and its memory.
struct PatchHooks {
  static void surround(const Network& /*whole*/, Cut& /*cut*/, Network& /*part*/) {}
  static void extract(const Network& /*whole*/, const Cut& /*cut*/, Network& /*part*/) {}
  static void merge(const Network& /*part*/, const Forces& /*part_forces*/, const Cut& /*cut*/,
                    Network& /*whole*/, Forces& /*forces*/) {}
};

/// A term's part of the Hessian.
struct SpringHooks {
  /// How much of what the springs put on a ghost is this rank's to count.
  static constexpr double kShareOfGhosts = kShareOfSharedContact;

  /// Forgets all springs. Returns whether any that are not axial may follow.
  static bool begin(const Network& /*network*/) { return false; }

  /// Adds the springs of a tile, and lets its memories fade.
  static void add(const TileAssembly& /*assembly*/) {}

  /// The same for what is not in tiles.
  static void add_rest(Network& /*network*/, const Forces& /*forces*/, NodeBlocks& /*blocks*/) {}

  // For springs that are not axial. The move and the forces are by node.
  static bool empty() { return true; }
  static void add_product(const std::vector<Quad>& /*move*/, Buffer<Quad>& /*forces*/) {}

  /// Collective. Follows add_product(), and passes on what it has put on ghosts if need be.
  static void finish_product(Buffer<Quad>& /*forces*/) {}
};

/// A term also names three types: its `Coefficients` become part of each Network, its `States` part
/// of each Forces, and the Hessian keeps one of its `Springs`, which derive from SpringHooks.
struct Term : PosingHooks, ForceHooks, PatchHooks {};

/// Terms in the order in which they act. Each may read what earlier ones have worked out.
template <class... Each>
struct TermList {
  struct Coefficients : Each::Coefficients... {};
  struct States : Each::States... {};
  using Springs = std::tuple<typename Each::Springs...>;

  template <class Visit>
  static void for_each(Visit visit) {
    (visit(Each{}), ...);
  }

  template <class Visit>
  static void for_each_acting(const Network& network, Visit visit) {
    for_each([&](auto term) {
      if (term.acts(network)) visit(term);
    });
  }

  template <class Test>
  static bool any(Test test) {
    return (test(Each{}) || ...);
  }
};

}  // namespace powderpress

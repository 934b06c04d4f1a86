#pragma once

#include <vector>

#include "solver/terms/slider.h"
#include "solver/terms/term.h"

namespace powderpress {

/// A contact's resistance to rolling, with the distance that it had rolled at home.
struct RollFields {
  enum Name {
    kRolled,
    kCarried = kRolled + 3,
    kFriction = kCarried + 3,
    kFirstShare,  ///< the effective radius over the particle's, and zero for a wall
    kSecondShare,
    kStickingMemory,  ///< see SliderSpring
    kColumns
  };
};
using Rolls = Columns<RollFields>;

/// Resistance to rolling. It acts on the nodes of rotation alone, and only beside Friction, whose
/// stiffness it shares and whose homes serve it too.
struct Rolling : Term {
  struct Coefficients {
    bool resists_rolling = false;
    Buffer<Rolls> rolls;  ///< by tile
  };

  struct States {
    Buffer<GripStates> rolls;
  };

  class Springs : public Term::Springs {
   public:
    bool begin(const Network& network);
    void add(const TileAssembly& assembly);
    bool empty() const { return springs_.empty(); }
    void add_product(const std::vector<Quad>& move, Buffer<Quad>& forces) const;

   private:
    /// The stiffness is k I - a a - b b, against the difference of the shares of two turns.
    struct Spring {
      Quad along;   ///< a, along the normal; spare: the first share
      Quad relief;  ///< b; spare: the second share
      float secant;
      unsigned first;  ///< slots of the turns' nodes
      unsigned second;
    };

    std::vector<Spring> springs_;
  };

  static bool acts(const Network& network);
  static void pose(const HomeBed& home, Network& network);
  static void make_room(Network& network, int pairs, int at_walls);
  static void describe(const HomeRun& run, Network& network);
  static void make_room(const Network& network, Forces& forces);
  static void respond(const TilePass& pass);
  static void surround(const Network& whole, Cut& cut, Network& part);
  static void extract(const Network& whole, const Cut& cut, Network& part);
  static void merge(const Network& part, const Forces& part_forces, const Cut& cut, Network& whole,
                    Forces& forces);
};

}  // namespace powderpress

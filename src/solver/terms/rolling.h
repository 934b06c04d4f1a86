#pragma once

#include <vector>

#include "solver/terms/slider.h"

namespace powderpress {

/// A contact's resistance to rolling, with the distance that it had rolled in the reference
/// configuration.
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
/// stiffness it shares.
struct Rolling : SliderTerm<Rolling> {
  using Exact = RollingTerm;
  using Tile = Rolls;

  struct Coefficients {
    Buffer<Rolls> rolls;  ///< by tile
  };

  struct States {
    Buffer<SliderStates> rolls;
  };

  class Springs : public SpringHooks {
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

  template <class Holder>
  static auto& tiles(Holder& holder) {
    return holder.rolls;
  }

  static void describe(const ReferenceRun& run, Network& network);
  static void respond(const TilePass& pass);
};

}  // namespace powderpress

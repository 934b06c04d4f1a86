#pragma once

#include "solver/linear/rough_springs.h"
#include "solver/terms/attitudes.h"
#include "solver/terms/slider.h"

namespace powderpress {

/// The friction of a contact, and what it remembers of the last commit.
struct GripFields {
  enum Name {
    /// For a pair, its anchor less its normal in the reference configuration. At a wall, the slip
    /// in that configuration, had the particle not turned.
    kOffset,
    kShear = kOffset + 3,
    kFriction = kShear + 3,
    kStiffnessPerRadius,
    kBacking,
    kRadius,
    kTouching,
    kFirstShare,  ///< of that distance, which is the first particle's radius

    kStickingMemory,  ///< see SliderSpring
    kColumns
  };
};

using Grips = Columns<GripFields>;

/// The force of a spring and slider on a lane's flat, once that has its normal force.
inline BasicShear<float> resisted(const Links& links, const Grips& grips, const LinkStates& states,
                                  const TileScratch& scratch, int k, float friction,
                                  const BasicSlip<float>& slip) {
  const BasicFrozenContact<float> flat = links.frozen(k, grips[Grips::kRadius][k]);
  return resist<float>({friction, grips[Grips::kStiffnessPerRadius][k], grips[Grips::kBacking][k]},
                       slip, flat,
                       {states[LinkStates::kForce][k], 0, 0, scratch[TileScratch::kClosure][k]},
                       flat.max_overlap - states[LinkStates::kRetreat][k]);
}

/// Coulomb friction, with the slip of law/friction.h for turns of any size.
struct Friction : SliderTerm<Friction> {
  using Exact = FrictionTerm;
  using Tile = Grips;

  struct Coefficients {
    Buffer<Grips> grips;  ///< by tile; empty without friction
    Attitudes attitudes;
  };

  struct States {
    Buffer<SliderStates> grips;
    std::vector<Quad> rotations;  ///< see Attitudes::turn()
  };

  /// They include the normal's stiffness, which saves each product a pass over the contacts.
  class Springs : public SpringHooks {
   public:
    bool begin(const Network& network);
    void add(const TileAssembly& assembly);
    void add_rest(Network& network, const Forces& forces, NodeBlocks& blocks);
    bool empty() const { return springs_.size() == 0; }
    void add_product(const std::vector<Quad>& move, Buffer<Quad>& forces) const;

   private:
    RoughSprings springs_;
  };

  template <class Holder>
  static auto& tiles(Holder& holder) {
    return holder.grips;
  }

  static void pose(const ReferenceBed& reference, Network& network);
  static void describe(const ReferenceRun& run, Network& network);
  static void prepare(const WholePass& pass);
  static void respond(const TilePass& pass);
  static void add_reactions(const Network& network, const Forces& forces,
                            std::vector<double>& on_wall);
  static void extract(const Network& whole, const Cut& cut, Network& part);
  static void merge(const Network& part, const Forces& part_forces, const Cut& cut, Network& whole,
                    Forces& forces);
};

}  // namespace powderpress

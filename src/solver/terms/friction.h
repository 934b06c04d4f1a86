#pragma once

#include "solver/linear/rough_springs.h"
#include "solver/terms/slider.h"
#include "solver/terms/term.h"

namespace powderpress {

/// The friction of a contact, with its slip at home.
struct GripFields {
  enum Name {
    kSlip,
    kCarried = kSlip + 3,
    kFriction = kCarried + 3,
    kStiffnessPerRadius,
    kBacking,
    kRadius,
    kOverTouching,

    kStickingMemory,  ///< see SliderSpring
    kColumns
  };
};

using Grips = Columns<GripFields>;

/// Coulomb friction. It has an energy only while each contact's stiffness and limit are held, which
/// they are over one trial. Slip is linear in the displacement from home, so it is exact only
/// there.
struct Friction : Term {
  struct Coefficients {
    Buffer<Grips> grips;  ///< by tile; empty without friction
  };

  struct States {
    Buffer<GripStates> grips;
  };

  /// They include the normal's stiffness, which saves each product a pass over the contacts.
  class Springs : public Term::Springs {
   public:
    bool begin(const Network& network);
    void add(const TileAssembly& assembly);
    void add_rest(Network& network, const Forces& forces, NodeBlocks& blocks);
    bool empty() const { return springs_.size() == 0; }
    void add_product(const std::vector<Quad>& move, Buffer<Quad>& forces) const;

   private:
    RoughSprings springs_;
  };

  static constexpr bool kIsConservative = false;

  /// Slip is settled after so many iterations, and as often from then on.
  static constexpr int kPatience = 40;

  static bool acts(const Network& network);
  static bool turns_particles(const Bed& bed) { return bed.has_friction(); }
  static void make_room(Network& network, int pairs, int at_walls);
  static void describe(const HomeRun& run, Network& network);
  static void make_room(const Network& network, Forces& forces);
  static void respond(const TilePass& pass);
  static void add_reactions(const Network& network, const Forces& forces,
                            std::vector<double>& on_wall);
  static void extract(const Network& whole, const Cut& cut, Network& part);
  static void merge(const Network& part, const Forces& part_forces, const Cut& cut, Network& whole,
                    Forces& forces);
  static bool wants_new_home(const Forces& forces, double goal, int iterations);
  static double weight_of_turns(const Bed& bed, int iterations);
  static void prepare_home(Host& host, int iterations);
};

}  // namespace powderpress

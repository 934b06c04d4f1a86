#pragma once

// A spring in series with a slider: what all terms that slide have in common.

#include "law/friction.h"
#include "solver/terms/term.h"

namespace powderpress {

struct SliderFields {
  enum Name {
    kElastic,  ///< see Shear
    kStiffness = kElastic + 3,
    kLimit,
    kHeldShare,  ///< the force over the elastic one
    kLever,      ///< for friction: that of each particle, over its radius
    kColumns
  };
};

struct SliderStates : Columns<SliderFields> {
  void set(int lane, const BasicShear<float>& shear) {
    set_vector(kElastic, lane, shear.elastic);
    columns[kStiffness][lane] = shear.stiffness;
    columns[kLimit][lane] = shear.limit;
    columns[kHeldShare][lane] = share_within(shear.limit, norm(shear.elastic));
  }

  Vec3f force(int lane) const { return columns[kHeldShare][lane] * vector(kElastic, lane); }
};

/// Learns from a trial move: sums the energy correction, and makes sliders stick that turned back.
void learn_from_slip(const SliderStates& before, const SliderStates& after, const Links& links,
                     Lanes<float>& sticking_memory, LaneSums& sums) noexcept;

/// The stiffness `secant` I - `relief` `relief` in the contact's plane.
///
/// A sliding contact has no stiffness along its slip, until the slip reverses. It is given a share
/// of its secant stiffness there, its sticking memory, which fades for as long as it keeps sliding.
struct SliderSpring {
  float secant;
  Vec3f relief;

  static SliderSpring fading(const Tuning::Springs& tuning, const SliderStates& states, int lane,
                             float& sticking_memory) {
    const Vec3f elastic = states.vector(SliderStates::kElastic, lane);
    const float size = norm(elastic);
    const float limit = states[SliderStates::kLimit][lane];
    const float held = states[SliderStates::kHeldShare][lane];
    const float secant = limit > 0 ? states[SliderStates::kStiffness][lane] * held : 0;
    const float memory = size > limit ? sticking_memory : 1;
    sticking_memory =
        size > limit ? larger(tuning.sticking_fade * memory, tuning.least_sticking) : 1;
    return {secant, (std::sqrt(secant * (1 - memory)) / (size + kTiny<float>)) * elastic};
  }
};

/// A term with a tile of coefficients and one of SliderStates beside each tile of contacts. `Self`
/// names its term in bed/ as `Exact`, and gives both lists as tiles(network or forces).
template <class Self>
struct SliderTerm : Term {
  /// It has an energy only while each contact's stiffness and limit are held, as over one trial.
  static constexpr bool kIsConservative = false;

  // Network is a parameter only because it is not yet complete here.
  template <class AnyNetwork>
  static bool acts(const AnyNetwork& network) {
    return network.acting.template has<typename Self::Exact>();
  }

  template <class AnyNetwork>
  static void make_room(AnyNetwork& network, int pairs, int at_walls) {
    auto& tiles = Self::tiles(network);
    tiles.resize(acts(network) ? network.links.size() : 0);
    if (!acts(network)) return;
    network.for_each_spare_lane(pairs, at_walls,
                                [&](unsigned tile, int lane) { tiles[tile].clear_lane(lane); });
  }

  static void size_states(const Network& network, Forces& forces) {
    Self::tiles(forces).resize(Self::tiles(network).size());
  }

  static void extract(const Network& whole, const Cut& cut, Network& part) {
    cut.for_each_contact([&](Place from, Place to) {
      Self::tiles(part)[to.tile].copy_lane(to.lane, Self::tiles(whole)[from.tile], from.lane);
    });
  }

  static void merge(const Network& part, const Forces& part_forces, const Cut& cut, Network& whole,
                    Forces& forces) {
    cut.merge_column(Self::tiles(part), Self::Tile::kStickingMemory, Self::tiles(whole));
    cut.merge_lanes(Self::tiles(part_forces), Self::tiles(forces));
  }
};

}  // namespace powderpress

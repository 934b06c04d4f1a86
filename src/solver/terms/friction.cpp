#include "solver/terms/friction.h"

#include <algorithm>
#include <cmath>

#include "solver/linear/packs.h"
#include "solver/terms/forces.h"

namespace powderpress {
namespace {

using Turns = std::array<Lanes<float>, 3>;

POWDERPRESS_KERNEL void resist_slip(const Links& links, const Grips& grips,
                                    const LinkStates& states, const TileScratch& scratch,
                                    const Turns& turns, SliderStates& __restrict sliders) noexcept {
  POWDERPRESS_INDEPENDENT
  for (int k = 0; k < kLanes; ++k) {
    const float overlap = links[Links::kMaxOverlap][k] - states[LinkStates::kRetreat][k];
    const float lever = 1 - overlap * grips[Grips::kOverTouching][k];
    const Vec3f normal = states.vector(LinkStates::kNormal, k);
    const Vec3f sliding = grips.vector(Grips::kSlip, k) + scratch.vector(TileScratch::kRelative, k);
    const Vec3f turn{turns[0][k], turns[1][k], turns[2][k]};
    const BasicSlip<float> slip{tangential(sliding, normal) - lever * cross(turn, normal),
                                tangential(grips.vector(Grips::kCarried, k), normal)};
    sliders.set(k, resisted(links, grips, states, scratch, k, grips[Grips::kFriction][k], slip));
    sliders[SliderStates::kLever][k] = lever;
  }
}

/// Adds the shear forces to the tile's push, and finds their torques over radius.
void exert_shear(const LinkStates& states, const SliderStates& sliders, TileScratch& scratch,
                 Turns& torques) {
  with_packs([&](auto packs) {
    using P = decltype(packs);
    const auto shear = [&](int k) {
      return P::load(&sliders[SliderStates::kHeldShare][k]) *
             P::load(&sliders[SliderStates::kElastic], k);
    };
    Lanes<float>* push = &scratch[TileScratch::kPush];
    for (int k = 0; k < kLanes; k += P::kWidth) P::store(P::load(push, k) + shear(k), push, k);
    for (int k = 0; k < kLanes; k += P::kWidth) {
      const auto lever = P::load(&sliders[SliderStates::kLever][k]);
      P::store(lever * cross(shear(k), P::load(&states[LinkStates::kNormal], k)), torques.data(),
               k);
    }
  });
}

POWDERPRESS_KERNEL void shape_springs(const Tuning::Springs tuning, const LinkStates& states,
                                      const SliderStates& sliders, const Lanes<float>& along,
                                      Grips& __restrict grips,
                                      RoughSprings::Tile& __restrict springs,
                                      Lanes<int>& __restrict is_needed) noexcept {
  using Spring = RoughSprings::Tile;
  constexpr float kShortestLever = 0.01F;
  for (int k = 0; k < kLanes; ++k) {
    const auto [secant, relief] =
        SliderSpring::fading(tuning, sliders, k, grips[Grips::kStickingMemory][k]);
    const float lever = larger(sliders[SliderStates::kLever][k], kShortestLever);
    const float sideways = states[LinkStates::kForce][k] * states[LinkStates::kCurvature][k];
    springs.set_vector(Spring::kArm, k, lever * states.vector(LinkStates::kNormal, k));
    springs.set_vector(Spring::kRelief, k, relief);
    springs[Spring::kShear][k] = secant;
    springs[Spring::kAxial][k] = (larger(along[k] - sideways, 0) - secant) / (lever * lever);
    springs[Spring::kSideways][k] = sideways;
    is_needed[k] = along[k] + secant + std::abs(sideways) > 0 ? 1 : 0;
  }
}

}  // namespace

void Friction::describe(const ReferenceRun& run, Network& network) {
  const Scales& scales = run.scales;
  const bool follows_cells = run.tile.at_wall && !run.where.cells.empty();
  if (follows_cells) {
    run.tile.respond(run.contacts, run.where, *run.bed.law);
  } else {
    run.tile.measure_slips(run.contacts, run.where);
  }
  for (int k = 0; k < run.tile.size; ++k) {
    const int c = run.tile.begin + k;
    const auto [tile, lane] = tile_and_lane(run.first_place + k);
    const Slip slip = run.tile.slips[k];
    const FrozenGrip& grip = run.contacts.grips[run.tile.row + k];
    Grips& grips = network.grips[tile];
    const auto set = [&, lane = lane](Grips::Name name, double value) {
      grips[name][lane] = static_cast<float>(value);
    };
    grips.set_vector(Grips::kSlip, lane, (1 / scales.radius) * slip.distance);
    grips.set_vector(Grips::kCarried, lane, (1 / scales.force()) * slip.carried);
    set(Grips::kFriction, grip.friction);
    set(Grips::kStiffnessPerRadius, grip.stiffness_per_radius / scales.kappa);
    set(Grips::kBacking, follows_cells ? run.tile.backing[k] : grip.backing);
    set(Grips::kRadius, run.contacts.radius[run.tile.row + k] / scales.radius);
    set(Grips::kOverTouching, scales.radius / run.contacts.touching[c]);
    set(Grips::kStickingMemory, 1);
  }
}

void Friction::respond(const TilePass& pass) {
  const Links& links = pass.network.links[pass.tile];
  const LinkStates& states = pass.forces.links[pass.tile];
  Grips& grips = pass.network.grips[pass.tile];
  SliderStates& sliders = pass.forces.grips[pass.tile];
  SliderStates before;
  if (pass.before != nullptr) before = sliders;

  alignas(64) Turns turns;
  add_ends(links, floats(pass.displacement) + kQuad, turns.data());
  resist_slip(links, grips, states, pass.scratch, turns, sliders);
  if (pass.before != nullptr)
    learn_from_slip(before, sliders, links, grips[Grips::kStickingMemory], pass.sums);

  alignas(64) Turns torques;
  exert_shear(states, sliders, pass.scratch, torques);
  turn_ends(links, torques.data(), floats(pass.forces.on_node) + kQuad);
}

void Friction::add_reactions(const Network& network, const Forces& forces,
                             std::vector<double>& on_wall) {
  for (std::size_t c = 0; c < network.wall_links.size(); ++c) {
    const WallLink& link = network.wall_links[c];
    if (link.wall_node < 0) continue;
    const auto [tile, lane] = tile_and_lane(network.wall_tile * kLanes + c);
    const Vec3f shear = forces.grips[tile].force(lane);
    on_wall[link.wall_node] -=
        dot(Vec3{shear.x, shear.y, shear.z}, network.walls[link.wall].shape->carried_by_position());
  }
}

bool Friction::Springs::begin(const Network& network) {
  springs_.make_room(network.grips.size());
  return acts(network);
}

void Friction::Springs::add(const TileAssembly& assembly) {
  const auto& [network, forces, tile, axial, blocks, stiffness] = assembly;
  RoughSprings::Tile springs;
  alignas(64) Lanes<int> is_needed;
  shape_springs(network.tuning.springs, forces.links[tile], forces.grips[tile], stiffness,
                network.grips[tile], springs, is_needed);
  springs.first = network.links[tile].first;
  springs.second = network.links[tile].second;
  springs_.add(springs, is_needed);
}

void Friction::Springs::add_rest(Network& network, const Forces& /*forces*/, NodeBlocks& blocks) {
  springs_.finish(network.nodes.fixed_slot(), blocks);
}

void Friction::Springs::add_product(const std::vector<Quad>& move, Buffer<Quad>& forces) const {
  springs_.add_product(floats(move), floats(forces));
}

// A patch holds a driven wall where it now is, with the slip that its move has caused.
void Friction::extract(const Network& whole, const Cut& cut, Network& part) {
  SliderTerm::extract(whole, cut, part);
  for (int k = cut.pairs; k < cut.size(); ++k) {
    const WallLink& link = whole.wall_links[cut.contacts[k] - whole.wall_tile * kLanes];
    if (link.wall_node < 0) continue;
    const double moved = whole.displacement[link.wall_node][0];
    const Quad carried = quad(moved * whole.walls[link.wall].shape->carried_by_position());
    const auto [tile, lane] = tile_and_lane(cut.place_of(k));
    Grips& grips = part.grips[tile];
    grips.set_vector(Grips::kSlip, lane,
                     grips.vector(Grips::kSlip, lane) - Vec3f{carried[0], carried[1], carried[2]});
  }
}

}  // namespace powderpress

#include "solver/terms/friction.h"

#include <algorithm>

#include "bed/commit.h"
#include "solver/linear/packs.h"
#include "solver/terms/forces.h"

namespace powderpress {
namespace {

constexpr float kStickingFade = 0.6F;  // per iteration
constexpr float kLeastSticking = 0.05F;

using Turns = std::array<Lanes<float>, 3>;

POWDERPRESS_KERNEL void resist_slip(const Links& links, const Grips& grips,
                                    const LinkStates& states, const TileScratch& scratch,
                                    const Turns& turns,
                                    GripStates& __restrict grip_states) noexcept {
  POWDERPRESS_INDEPENDENT
  for (int k = 0; k < kLanes; ++k) {
    const BasicFrozenContact<float> contact = links.frozen(k, grips[Grips::kRadius][k]);
    const float overlap = contact.max_overlap - states[LinkStates::kRetreat][k];
    const float lever = 1 - overlap * grips[Grips::kOverTouching][k];
    const Vec3f normal = states.vector(LinkStates::kNormal, k);
    const Vec3f sliding = grips.vector(Grips::kSlip, k) + scratch.vector(TileScratch::kRelative, k);
    const Vec3f turn{turns[0][k], turns[1][k], turns[2][k]};
    const BasicSlip<float> slip{tangential(sliding, normal) - lever * cross(turn, normal),
                                tangential(grips.vector(Grips::kCarried, k), normal)};
    const Roughness<float> roughness{grips[Grips::kFriction][k],
                                     grips[Grips::kStiffnessPerRadius][k],
                                     grips[Grips::kBacking][k]};
    const BasicResponse<float> response{states[LinkStates::kForce][k], 0, 0,
                                        scratch[TileScratch::kClosure][k]};
    const BasicShear<float> shear = resist(roughness, slip, contact, response, overlap);
    grip_states.set_vector(GripStates::kElastic, k, shear.elastic);
    grip_states[GripStates::kStiffness][k] = shear.stiffness;
    grip_states[GripStates::kLimit][k] = shear.limit;
    grip_states[GripStates::kHeldShare][k] = share_within(shear.limit, norm(shear.elastic));
    grip_states[GripStates::kLever][k] = lever;
  }
}

/// Adds the shear forces to the tile's push, and finds their torques over radius.
void exert_shear(const LinkStates& states, const GripStates& grip_states, TileScratch& scratch,
                 Turns& torques) {
  with_packs([&](auto packs) {
    using P = decltype(packs);
    const auto shear = [&](int k) {
      return P::load(&grip_states[GripStates::kHeldShare][k]) *
             P::load(&grip_states[GripStates::kElastic], k);
    };
    Lanes<float>* push = &scratch[TileScratch::kPush];
    for (int k = 0; k < kLanes; k += P::kWidth) P::store(P::load(push, k) + shear(k), push, k);
    for (int k = 0; k < kLanes; k += P::kWidth) {
      const auto lever = P::load(&grip_states[GripStates::kLever][k]);
      P::store(lever * cross(shear(k), P::load(&states[LinkStates::kNormal], k)), torques.data(),
               k);
    }
  });
}

// The trapezoid rule is exact for a spring that sticks, and is corrected here for one that starts
// or stops sliding.
POWDERPRESS_KERNEL void learn_from_slip(const GripStates& before, const GripStates& after,
                                        const Links& links, Grips& __restrict grips,
                                        LaneSums& __restrict sums) noexcept {
  for (int k = 0; k < kLanes; ++k) {
    const float stiffness = before[GripStates::kStiffness][k] + kTiny<float>;
    const float limit = before[GripStates::kLimit][k];
    const Vec3f from = before.vector(GripStates::kElastic, k);
    const Vec3f to = after.vector(GripStates::kElastic, k);
    const float old_size = norm(from);
    const float new_size = norm(to);
    const Vec3f mean_force =
        0.5F * (share_within(limit, old_size) * from + share_within(limit, new_size) * to);
    const float old_energy = shear_potential(old_size, stiffness, limit);
    const float new_energy = shear_potential(new_size, stiffness, limit);
    const float correction = old_energy - new_energy + dot(mean_force, to - from) / stiffness;
    sums.energy_correction[k] +=
        links[Links::kShare][k] * beyond(kRoundOff * (old_energy + new_energy), correction);

    const float memory = grips[Grips::kStickingMemory][k];
    grips[Grips::kStickingMemory][k] =
        dot(from, to) < after[GripStates::kLimit][k] * old_size ? 1 : memory;
  }
}

// A sliding contact has no stiffness along its slip, until the slip reverses. It is given a share
// of its secant stiffness there, which fades for as long as it keeps sliding.
POWDERPRESS_KERNEL int add_shear_springs(const Links& links, const LinkStates& states,
                                         Grips& __restrict grips, const GripStates& grip_states,
                                         ShearSpring* __restrict springs,
                                         NodeBlocks& blocks) noexcept {
  alignas(64) Lanes<Quad> along;
  alignas(64) Lanes<Quad> across;
  for (int k = 0; k < kLanes; ++k) {
    const Vec3f normal = states.vector(LinkStates::kNormal, k);
    const Vec3f elastic = grip_states.vector(GripStates::kElastic, k);
    const float size = norm(elastic);
    const float limit = grip_states[GripStates::kLimit][k];
    const float sliding = size > limit ? 1 : 0;
    const float secant =
        grip_states[GripStates::kStiffness][k] * grip_states[GripStates::kHeldShare][k];
    const float memory = size > limit ? grips[Grips::kStickingMemory][k] : 1;
    grips[Grips::kStickingMemory][k] =
        size > limit ? larger(kStickingFade * memory, kLeastSticking) : 1;

    // Any tangent serves a contact that sticks.
    const float off_x = std::abs(normal.x) < 0.5F ? 1 : 0;
    const Vec3f direction =
        sliding * elastic + (1 - sliding) * cross(normal, {off_x, 1 - off_x, 0});
    const Vec3f tangent = (1 / (norm(direction) + kTiny<float>)) * direction;
    write(floats(along), k, tangent, memory * secant);
    write(floats(across), k, cross(normal, tangent), secant);
  }
  long count = 0;
  for (int k = 0; k < kLanes; ++k) {
    springs[count] = {
        along[k], across[k], {links.first[k], links.second[k]}, grip_states[GripStates::kLever][k]};
    count += grip_states[GripStates::kLimit][k] > 0 ? 1 : 0;
  }
  for (long c = 0; c < count; ++c) {
    const ShearSpring& spring = springs[c];
    const float lever2 = spring.lever * spring.lever;
    for (const unsigned slot : {spring.ends.first, spring.ends.second}) {
      const unsigned node = slot / kQuad;
      blocks.add_outer(spring.along[3] * spring.along, spring.along, node);
      blocks.add_outer(spring.across[3] * spring.across, spring.across, node);
      blocks.add_outer(lever2 * spring.along[3] * spring.across, spring.across, node + 1);
      blocks.add_outer(lever2 * spring.across[3] * spring.along, spring.along, node + 1);
    }
  }
  return static_cast<int>(count);
}

// With n x along = across, the slip d - turn x n has the components below.
POWDERPRESS_KERNEL void add_shear_product(const ShearSpring* springs, int count, const float* move,
                                          float* __restrict result) noexcept {
  for (int c = 0; c < count; ++c) {
    const ShearSpring spring = springs[c];
    const auto [first, second] = spring.ends;
    const Quad relative = at_slot(move, first) - at_slot(move, second);
    const Quad turn = spring.lever * (at_slot(move + kQuad, first) + at_slot(move + kQuad, second));
    const Quad along = spare_everywhere(spring.along) *
                       sum_everywhere(relative * spring.along - turn * spring.across);
    const Quad across = spare_everywhere(spring.across) *
                        sum_everywhere(relative * spring.across + turn * spring.along);
    const Quad force = along * spring.along + across * spring.across;
    const Quad twist = spring.lever * (across * spring.along - along * spring.across);
    at_slot(result, first) += force;
    at_slot(result + kQuad, first) += twist;
    at_slot(result, second) -= force;
    at_slot(result + kQuad, second) += twist;
  }
}

}  // namespace

bool Friction::acts(const Network& network) { return network.nodes.rotate(); }

void Friction::make_room(Network& network, int pairs, int at_walls) {
  network.grips.resize(acts(network) ? network.links.size() : 0);
  if (!acts(network)) return;
  network.for_each_spare_lane(
      pairs, at_walls, [&](unsigned tile, int lane) { network.grips[tile].clear_lane(lane); });
}

void Friction::describe(const HomeRun& run, Network& network) {
  const Scales& scales = run.scales;
  for (int k = 0; k < run.tile.size; ++k) {
    const int c = run.tile.begin + k;
    const auto [tile, lane] = tile_and_lane(run.first_place + k);
    const Slip slip = run.tile.slip(run.contacts, run.where, k);
    const FrozenGrip& grip = run.contacts.grips[c];
    Grips& grips = network.grips[tile];
    const auto set = [&, lane = lane](Grips::Name name, double value) {
      grips[name][lane] = static_cast<float>(value);
    };
    grips.set_vector(Grips::kSlip, lane, (1 / scales.radius) * slip.distance);
    grips.set_vector(Grips::kCarried, lane, (1 / scales.force()) * slip.carried);
    set(Grips::kFriction, grip.friction);
    set(Grips::kStiffnessPerRadius, grip.stiffness_per_radius / scales.kappa);
    set(Grips::kBacking, grip.backing);
    set(Grips::kRadius, run.contacts.radius[c] / scales.radius);
    set(Grips::kOverTouching, scales.radius / run.contacts.touching[c]);
    set(Grips::kStickingMemory, 1);
  }
}

void Friction::make_room(const Network& network, Forces& forces) {
  forces.grips.resize(network.grips.size());
}

void Friction::respond(const TilePass& pass) {
  const Links& links = pass.network.links[pass.tile];
  const LinkStates& states = pass.forces.links[pass.tile];
  Grips& grips = pass.network.grips[pass.tile];
  GripStates& grip_states = pass.forces.grips[pass.tile];
  GripStates before;
  if (pass.before != nullptr) before = grip_states;

  alignas(64) Turns turns;
  add_ends(links, floats(pass.displacement) + kQuad, turns.data());
  resist_slip(links, grips, states, pass.scratch, turns, grip_states);
  if (pass.before != nullptr) learn_from_slip(before, grip_states, links, grips, pass.sums);

  alignas(64) Turns torques;
  exert_shear(states, grip_states, pass.scratch, torques);
  turn_ends(links, torques.data(), floats(pass.forces.on_node) + kQuad);
}

void Friction::add_reactions(const Network& network, const Forces& forces,
                             std::vector<double>& on_wall) {
  for (std::size_t c = 0; c < network.wall_links.size(); ++c) {
    const WallLink& link = network.wall_links[c];
    if (link.wall_node < 0) continue;
    const auto [tile, lane] = tile_and_lane(network.wall_tile * kLanes + c);
    const GripStates& grips = forces.grips[tile];
    const Vec3f shear =
        grips[GripStates::kHeldShare][lane] * grips.vector(GripStates::kElastic, lane);
    on_wall[link.wall_node] -=
        dot(Vec3{shear.x, shear.y, shear.z}, network.walls[link.wall].shape->carried_by_position());
  }
}

bool Friction::Springs::begin(const Network& network) {
  springs_.resize(network.grips.size() * kLanes);
  count_ = 0;
  return acts(network);
}

void Friction::Springs::add(const TileAssembly& assembly) {
  Network& network = assembly.network;
  const Forces& forces = assembly.forces;
  const int tile = assembly.tile;
  count_ += add_shear_springs(network.links[tile], forces.links[tile], network.grips[tile],
                              forces.grips[tile], &springs_[count_], assembly.blocks);
}

void Friction::Springs::add_product(const std::vector<Quad>& move, Buffer<Quad>& forces) const {
  add_shear_product(springs_.data(), count_, floats(move), floats(forces));
}

void Friction::extract(const Network& whole, const Cut& cut, Network& part) {
  for (int k = 0; k < cut.size(); ++k) {
    const auto [from, from_lane] = tile_and_lane(cut.contacts[k]);
    const auto [to, lane] = tile_and_lane(cut.place_of(k));
    Grips& grips = part.grips[to];
    grips.copy_lane(lane, whole.grips[from], from_lane);
    if (k < cut.pairs) continue;

    // A patch holds a driven wall where it now is, with the slip that its move has caused.
    const WallLink& link = whole.wall_links[cut.contacts[k] - whole.wall_tile * kLanes];
    if (link.wall_node < 0) continue;
    const double moved = whole.displacement[link.wall_node][0];
    const Quad carried = quad(moved * whole.walls[link.wall].shape->carried_by_position());
    grips.set_vector(Grips::kSlip, lane,
                     grips.vector(Grips::kSlip, lane) - Vec3f{carried[0], carried[1], carried[2]});
  }
}

void Friction::merge(const Network& part, const Forces& part_forces, const Cut& cut, Network& whole,
                     Forces& forces) {
  for (int k = 0; k < cut.size(); ++k) {
    const auto [from, from_lane] = tile_and_lane(cut.place_of(k));
    const auto [to, lane] = tile_and_lane(cut.contacts[k]);
    whole.grips[to][Grips::kStickingMemory][lane] =
        part.grips[from][Grips::kStickingMemory][from_lane];
    forces.grips[to].copy_lane(lane, part_forces.grips[from], from_lane);
  }
}

// The last of a descent needs exact slip, and so a home nearby.
bool Friction::wants_new_home(const Forces& forces, double goal) {
  return forces.stray > 0.1 && forces.residual() < 30 * goal;
}

void Friction::prepare_home(Host& host, int iterations) {
  if (iterations < kPatience || !host.bed().has_friction()) return;
  host.refresh();
  settle_slip(host.bed(), host.contact_set());
  Configuration unturned = host.bed().configuration;
  std::fill(unturned.rotation.begin(), unturned.rotation.end(), Rotation{});
  host.move_to(unturned);
}

}  // namespace powderpress

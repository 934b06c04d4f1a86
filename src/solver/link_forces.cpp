#include "solver/link_forces.h"

#include "solver/packs.h"

namespace powderpress {
namespace {

/// The relative size below which a difference of single-precision energies is round-off.
constexpr float kRoundOff = 2e-6F;

float beyond(float round_off, float value) { return std::abs(value) > round_off ? value : 0; }

BasicFrozenContact<float> frozen(const Links& links, int k, float radius) {
  return {links[Links::kMaxOverlap][k], links[Links::kRelease][k],
          links[Links::kPeakForce][k],  links[Links::kBondForce][k],
          links[Links::kForceScale][k], links[Links::kSpreading][k],
          links[Links::kHardening][k],  radius};
}

/// Writes first + sign * second, of the values at the two ends of each contact, to three columns.
template <int Sign>
void combine_ends(const Links& links, const float* values, Lanes<float>* columns) {
  with_packs([&](auto packs) {
    using P = decltype(packs);
    for (int k = 0; k < kLanes; k += P::kWidth) {
      const auto first = P::gather(values, &links.first[k]);
      const auto second = P::gather(values, &links.second[k]);
      P::store(Sign > 0 ? first + second : first - second, columns, k);
    }
  });
}

/// Adds vector_at(k) to the first node of each contact, and `Sign` times that to the second.
/// Neighbouring lanes tend to share their first node and would wait for each other's sums, so the
/// lanes are taken in strides.
template <int Sign, class P, class VectorAt>
void add_to_ends(const Links& links, float* on_node, VectorAt vector_at) {
  alignas(64) Lanes<Quad> quads;
  for (int k = 0; k < kLanes; k += P::kWidth) P::unpack(vector_at(k), &quads[k]);
#pragma GCC unroll 16
  for (int lane = 0; lane < P::kWidth; ++lane) {
#pragma GCC unroll 16
    for (int k = 0; k < kLanes; k += P::kWidth) {
      const Quad added = quads[k + P::place_of(lane)];
      at_slot(on_node, links.first[k + lane]) += added;
      at_slot(on_node, links.second[k + lane]) += Sign > 0 ? added : -added;
    }
  }
}

POWDERPRESS_KERNEL void find_normals(const Links& links, const TileScratch& scratch,
                                     LinkStates& __restrict states) noexcept {
  for (int k = 0; k < kLanes; ++k) {
    const Vec3f home = links.vector(Links::kBranch, k);
    const Vec3f relative = scratch.vector(TileScratch::kRelative, k);
    const Vec3f branch = home + relative;
    const float distance = norm(branch) + kTiny<float>;
    const float reciprocal = 1 / distance;
    // r - r0 = (r^2 - r0^2) / (r + r0) keeps its relative precision however small the move.
    const float growth = dot(relative, home + branch) / (distance + norm(home));
    states.set_vector(LinkStates::kNormal, k, reciprocal * branch);
    states[LinkStates::kRetreat][k] = links[Links::kRetreat][k] + growth;
    states[LinkStates::kCurvature][k] = -reciprocal;
  }
}

struct alignas(64) SplinePlaces {
  Lanes<unsigned> first;
  Lanes<float> argument;
};

POWDERPRESS_KERNEL void respond(const Links& links, const ContactLaw& law,
                                TileScratch& __restrict scratch, LinkStates& __restrict states,
                                SplinePlaces& __restrict places) noexcept {
  for (int k = 0; k < kLanes; ++k) {
    const float retreat = states[LinkStates::kRetreat][k];
    const BasicFrozenContact<float> contact = frozen(links, k, 0);
    ContactLaw::SplinePlace<float> place{};
    const BasicResponse<float> response =
        law.respond_without_bond_work(contact, contact.max_overlap - retreat, retreat, place);
    states[LinkStates::kForce][k] = response.force;
    states[LinkStates::kStiffness][k] = response.stiffness;
    states[LinkStates::kEnergy][k] = response.energy;
    scratch[TileScratch::kClosure][k] = response.closure;
    places.first[k] = place.first;
    places.argument[k] = place.argument;
  }
}

void subtract_bond_work(const Links& links, const float* spline, const SplinePlaces& places,
                        Lanes<float>& energy) {
  with_packs([&](auto packs) {
    using P = decltype(packs);
    for (int k = 0; k < kLanes; k += P::kWidth) {
      const auto c = P::gather_four(spline, &places.first[k]);
      const auto t = P::load(&places.argument[k]);
      const auto scale =
          P::load(&links[Links::kRelease][k]) * P::load(&links[Links::kBondForce][k]);
      P::store(P::load(&energy[k]) - scale * (c[0] + t * (c[1] + t * (c[2] + t * c[3]))),
               &energy[k]);
    }
  });
}

using Turns = std::array<Lanes<float>, 3>;

POWDERPRESS_KERNEL void resist_slip(const Links& links, const Grips& grips,
                                    const LinkStates& states, const TileScratch& scratch,
                                    const Turns& turns,
                                    GripStates& __restrict grip_states) noexcept {
  POWDERPRESS_INDEPENDENT
  for (int k = 0; k < kLanes; ++k) {
    const BasicFrozenContact<float> contact = frozen(links, k, grips[Grips::kRadius][k]);
    const float overlap = contact.max_overlap - states[LinkStates::kRetreat][k];
    const float lever = 1 - overlap * grips[Grips::kOverTouching][k];
    const Vec3f normal = states.vector(LinkStates::kNormal, k);
    const Vec3f sliding = grips.vector(Grips::kSlip, k) + scratch.vector(TileScratch::kRelative, k);
    const Vec3f turn{turns[0][k], turns[1][k], turns[2][k]};
    const BasicSlip<float> slip{tangential(sliding, normal) - lever * cross(turn, normal),
                                tangential(grips.vector(Grips::kCarried, k), normal)};
    const Roughness<float> roughness{grips[Grips::kFriction][k],
                                     grips[Grips::kStiffnessPerRadius][k]};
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

}  // namespace

void measure_pairs(const Links& links, const float* displacement, TileScratch& scratch,
                   LinkStates& states) noexcept {
  combine_ends<-1>(links, displacement, &scratch[TileScratch::kRelative]);
  find_normals(links, scratch, states);
}

void apply_law(const Links& links, const ContactLaw& law, TileScratch& scratch,
               LinkStates& states) noexcept {
  SplinePlaces places;
  respond(links, law, scratch, states, places);
  subtract_bond_work(links, law.work_spline<float>(), places, states[LinkStates::kEnergy]);
}

void apply_friction(const Links& links, const Grips& grips, const float* displacement,
                    const LinkStates& states, const TileScratch& scratch,
                    GripStates& grip_states) noexcept {
  alignas(64) Turns turns;
  combine_ends<1>(links, displacement + kQuad, turns.data());
  resist_slip(links, grips, states, scratch, turns, grip_states);
}

void add_to_nodes(const Links& links, const LinkStates& states, const GripStates* grip_states,
                  float* on_node) noexcept {
  with_packs([&](auto packs) {
    using P = decltype(packs);
    const auto normal = [&](int k) { return P::load(&states[LinkStates::kNormal], k); };
    const auto shear = [&](int k) {
      return P::load(&(*grip_states)[GripStates::kHeldShare][k]) *
             P::load(&(*grip_states)[GripStates::kElastic], k);
    };
    add_to_ends<-1, P>(links, on_node, [&](int k) {
      const auto pressing = P::load(&states[LinkStates::kForce][k]) * normal(k);
      return grip_states == nullptr ? pressing : pressing + shear(k);
    });
    if (grip_states == nullptr) return;
    add_to_ends<1, P>(links, on_node + kQuad, [&](int k) {
      return P::load(&(*grip_states)[GripStates::kLever][k]) * cross(shear(k), normal(k));
    });
  });
}

POWDERPRESS_KERNEL void count_forces(const Links& links, const LinkStates& states,
                                     LaneSums& __restrict sums) noexcept {
  for (int k = 0; k < kLanes; ++k) {
    const float force = states[LinkStates::kForce][k];
    const float share = links[Links::kShare][k];
    sums.total_force[k] += share * std::abs(force);
    sums.loaded_contacts[k] += force != 0 ? share : 0;
  }
}

POWDERPRESS_KERNEL void compare(const LinkStates& before, const LinkStates& after,
                                Links& __restrict links, LaneSums& __restrict sums) noexcept {
  using State = LinkStates;
  constexpr float kSurprise = 1.5F;
  for (int k = 0; k < kLanes; ++k) {
    const float parting = after[State::kRetreat][k] - before[State::kRetreat][k];
    const float old_force = before[State::kForce][k];
    const float new_force = after[State::kForce][k];

    // The contact's part of the trapezoid rule's work is (P n + P' n') . (r' n' - r n) / 2.
    const float versine =
        squared_norm(after.vector(State::kNormal, k) - before.vector(State::kNormal, k)) / 2;
    const float curvature = before[State::kCurvature][k];
    const float old_distance = -1 / (curvature != 0 ? curvature : HUGE_VALF);  // r, or a die's -r
    const float trapezoid =
        ((old_force + new_force) * parting +
         versine * (new_force * old_distance - old_force * (old_distance + parting))) /
        2;
    const float drop = before[State::kEnergy][k] - after[State::kEnergy][k];
    const float magnitude = std::abs(before[State::kEnergy][k]) +
                            links[Links::kPeakForce][k] * links[Links::kMaxOverlap][k] +
                            links[Links::kBondForce][k] * links[Links::kRelease][k];
    sums.energy_correction[k] +=
        links[Links::kShare][k] * beyond(kRoundOff * magnitude, drop - trapezoid);

    // A model fails locally: a gap closes, or a yielding contact unloads onto its stiff bond. The
    // contact that proved stiffer than its tangent is remembered as such, which tightens the trust
    // region there and nowhere else.
    const float noise = 10 * kRoundOff * (std::abs(old_force) + links[Links::kPeakForce][k]);
    const float secant = beyond(noise, old_force - new_force) / (parting != 0 ? parting : 1);
    const float known = links[Links::kSecantMemory][k];
    const float expected = kSurprise * before[State::kStiffness][k];
    links[Links::kSecantMemory][k] =
        secant > (expected > known ? expected : known) ? secant : known;
  }
}

// Friction has an energy only while stiffness and limit are held. Within that energy the trapezoid
// rule is exact for a spring that sticks, and is corrected here for one that starts or stops
// sliding.
POWDERPRESS_KERNEL void compare(const GripStates& before, const GripStates& after,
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

}  // namespace powderpress

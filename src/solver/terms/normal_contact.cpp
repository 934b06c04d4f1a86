#include "solver/terms/normal_contact.h"

#include <algorithm>

#include "solver/linear/packs.h"
#include "solver/terms/forces.h"

namespace powderpress {
namespace {

/// Writes the columns that come straight from a run of contacts.
void copy_coefficients(const ContactSet& contacts, int begin, int count, const Scales& scales,
                       Links& links) {
  const auto copy = [&](const Buffer<double>& column, double factor, Links::Name name) {
    std::transform(&column[begin], &column[begin] + count, links[name].begin(),
                   [factor](double value) { return static_cast<float>(factor * value); });
  };
  copy(contacts.max_overlap, 1 / scales.radius, Links::kMaxOverlap);
  copy(contacts.release, 1 / scales.radius, Links::kRelease);
  copy(contacts.peak_force, 1 / scales.force(), Links::kPeakForce);
  copy(contacts.bond_force, 1 / scales.force(), Links::kBondForce);
  copy(contacts.force_scale, 1 / scales.force(), Links::kForceScale);
  copy(contacts.spreading, scales.radius, Links::kSpreading);
  copy(contacts.hardening, 1, Links::kHardening);
  links[Links::kSecantMemory].fill(0);
}

POWDERPRESS_KERNEL void find_normals(const Links& links, const TileScratch& scratch,
                                     LinkStates& __restrict states) noexcept {
  for (int k = 0; k < kLanes; ++k) {
    const Vec3f initial = links.vector(Links::kBranch, k);
    const Vec3f relative = scratch.vector(TileScratch::kRelative, k);
    const Vec3f branch = initial + relative;
    const float distance = norm(branch) + kTiny<float>;
    const float reciprocal = 1 / distance;
    // r - r0 = (r^2 - r0^2) / (r + r0) keeps its relative precision however small the move.
    const float growth = dot(relative, initial + branch) / (distance + norm(initial));
    states.set_vector(LinkStates::kNormal, k, reciprocal * branch);
    states[LinkStates::kRetreat][k] = links[Links::kRetreat][k] + growth;
    states[LinkStates::kCurvature][k] = -reciprocal;
  }
}

struct alignas(64) SplinePlaces {
  Lanes<unsigned> first;
  Lanes<float> argument;
};

POWDERPRESS_KERNEL void apply_law(const Links& links, const ContactLaw& law,
                                  TileScratch& __restrict scratch, LinkStates& __restrict states,
                                  SplinePlaces& __restrict places) noexcept {
  for (int k = 0; k < kLanes; ++k) {
    const float retreat = states[LinkStates::kRetreat][k];
    const BasicFrozenContact<float> contact = links.frozen(k, 0);
    ContactLaw::SplinePlace<float> place{};
    const BasicResponse<float> response =
        law.respond_without_bond_work(contact, contact.max_overlap - retreat, retreat, place);
    states[LinkStates::kForce][k] = response.force;
    states[LinkStates::kStiffness][k] = response.stiffness;
    states[LinkStates::kEnergy][k] = response.energy;
    scratch.set_vector(TileScratch::kPush, k,
                       response.force * states.vector(LinkStates::kNormal, k));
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
      P::store(P::load(&energy[k]) - scale * cubic(c.data(), t), &energy[k]);
    }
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

/// Learns from a trial move: sums the energy correction and updates the secant memory. At a seam
/// of a wall one face jumps out of sight and another into it. The net force is smooth there, so the
/// trapezoid rule needs no correction for either.
POWDERPRESS_KERNEL void learn_from_trial(const LinkStates& before, const LinkStates& after,
                                         float longest_parting, float surprise,
                                         Links& __restrict links,
                                         LaneSums& __restrict sums) noexcept {
  using State = LinkStates;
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
    const float missed = std::abs(parting) > longest_parting ? 0 : drop - trapezoid;
    sums.energy_correction[k] += links[Links::kShare][k] * beyond(kRoundOff * magnitude, missed);

    // A model fails locally: a gap closes, or a yielding contact unloads onto its stiff bond. The
    // contact that proved stiffer than its tangent is remembered as such, which tightens the trust
    // region there and nowhere else.
    const float noise = 10 * kRoundOff * (std::abs(old_force) + links[Links::kPeakForce][k]);
    const float secant = beyond(noise, old_force - new_force) / (parting != 0 ? parting : 1);
    const float known = links[Links::kSecantMemory][k];
    const float expected = surprise * before[State::kStiffness][k];
    links[Links::kSecantMemory][k] =
        secant > (expected > known ? expected : known) ? secant : known;
  }
}

POWDERPRESS_KERNEL void find_stiffness(const Tuning::Springs tuning, Links& __restrict links,
                                       const LinkStates& states,
                                       Lanes<float>& __restrict stiffness) noexcept {
  for (int k = 0; k < kLanes; ++k) {
    const float remembered = links[Links::kSecantMemory][k];
    const float pull =
        (links[Links::kRelease][k] < tuning.narrow_bond ? -states[LinkStates::kForce][k] : 0) /
        larger(states[LinkStates::kRetreat][k], kTiny<float>);
    stiffness[k] = larger(larger(states[LinkStates::kStiffness][k], remembered), pull);
    links[Links::kSecantMemory][k] = tuning.faded(remembered);
  }
}

// A contact's Hessian is k n n^T + t (I - n n^T) = (k - t) n n^T + t I, with t = -P / r for a pair.
// Returns how many springs it wrote.
POWDERPRESS_KERNEL int write_springs(const Links& links, const LinkStates& states,
                                     const Lanes<float>& stiffness, Quad* __restrict springs,
                                     Ends* __restrict ends,
                                     AxialSprings::Extremes& __restrict extremes) noexcept {
  alignas(64) Lanes<Quad> shaped;
  alignas(64) Lanes<Ends> paired;
  alignas(64) Lanes<int> needed;
  for (int k = 0; k < kLanes; ++k) {
    const float along = stiffness[k];
    const float sideways = states[LinkStates::kForce][k] * states[LinkStates::kCurvature][k];
    const float length = std::sqrt(larger(along - sideways, 0));
    write(floats(shaped), k, length * states.vector(LinkStates::kNormal, k), sideways);
    extremes.vector[k] = larger(extremes.vector[k], length);
    extremes.sideways[k] = larger(extremes.sideways[k], std::abs(sideways));
    paired[k].first = links.first[k];
    paired[k].second = links.second[k];
    needed[k] = along > 0 || sideways != 0 ? 1 : 0;
  }
  // Each is written first and kept only if needed, which is too random to branch on.
  long count = 0;
#pragma GCC unroll 4
  for (int k = 0; k < kLanes; ++k) {
    springs[count] = shaped[k];
    ends[count] = paired[k];
    count += needed[k];
  }
  return static_cast<int>(count);
}

}  // namespace

void NormalContact::pose(const ReferenceBed& reference, Network& network) {
  network.longest_parting =
      static_cast<float>(2 * reference.scales.length_scale() / reference.scales.radius);
}

void NormalContact::make_room(Network& network, int pairs, int at_walls) {
  network.links.resize(network.wall_tile + tiles_for(at_walls));
  network.for_each_spare_lane(pairs, at_walls, [&](unsigned tile, int lane) {
    network.links[tile].pad(lane, network.nodes.fixed_slot());
  });
}

void NormalContact::describe(const ReferenceRun& run, Network& network) {
  const ContactSet& set = run.contacts;
  const ContactTile& measured = run.tile;
  const Nodes& nodes = network.nodes;
  const double per_length = 1 / run.scales.radius;
  for (int k = 0; k < measured.size; ++k) {
    const int c = measured.begin + k;
    const auto [tile, lane] = tile_and_lane(run.first_place + k);
    Links& links = network.links[tile];
    if (lane == 0)
      copy_coefficients(set, measured.row + k, std::min(kLanes, measured.size - k), run.scales,
                        links);
    const int j = measured.at_wall ? nodes.particles : set.second[c];
    const double distance =
        measured.at_wall ? 0 : per_length * (set.touching[c] - measured.overlap[k]);
    links.first[lane] = nodes.slot(set.first[c]);
    links.second[lane] = nodes.slot(j);
    links.set_vector(Links::kBranch, lane, distance * measured.normal(k));
    links[Links::kRetreat][lane] =
        static_cast<float>(per_length * (set.max_overlap[measured.row + k] - measured.overlap[k]));
    links[Links::kShare][lane] = measured.at_wall || j < nodes.movers ? 1.0F : 0.5F;
  }
}

void NormalContact::size_states(const Network& network, Forces& forces) {
  forces.links.resize(network.links.size());
}

void NormalContact::measure(const TilePass& pass) {
  if (pass.tile >= pass.network.wall_tile) return;
  const Links& links = pass.network.links[pass.tile];
  subtract_ends(links, floats(pass.displacement), &pass.scratch[TileScratch::kRelative]);
  find_normals(links, pass.scratch, pass.forces.links[pass.tile]);
}

void NormalContact::respond(const TilePass& pass) {
  const ContactLaw& law = *pass.network.law;
  Links& links = pass.network.links[pass.tile];
  LinkStates& states = pass.forces.links[pass.tile];
  SplinePlaces places;
  apply_law(links, law, pass.scratch, states, places);
  subtract_bond_work(links, law.work_spline<float>(), places, states[LinkStates::kEnergy]);
  count_forces(links, states, pass.sums);
  if (pass.before == nullptr) return;
  const bool at_walls = pass.tile >= pass.network.wall_tile;
  learn_from_trial(*pass.before, states, at_walls ? pass.network.longest_parting : HUGE_VALF,
                   pass.network.tuning.springs.surprise, links, pass.sums);
}

void NormalContact::Springs::add(const TileAssembly& assembly) {
  const auto& [network, forces, tile, axial, blocks, stiffness, shear] = assembly;
  find_stiffness(network.tuning.springs, network.links[tile], forces.links[tile], stiffness);
  if (network.nodes.rotate()) return;
  axial.count +=
      write_springs(network.links[tile], forces.links[tile], stiffness, &axial.shapes[axial.count],
                    &axial.ends[axial.count], axial.extremes);
}

void NormalContact::extract(const Network& whole, const Cut& cut, Network& part) {
  part.law = whole.law;
  part.longest_parting = whole.longest_parting;
  for (int k = 0; k < cut.size(); ++k) {
    const auto [from, from_lane] = tile_and_lane(cut.contacts[k]);
    const auto [to, lane] = tile_and_lane(cut.place_of(k));
    const Links& source = whole.links[from];
    Links& links = part.links[to];
    links.copy_lane(lane, source, from_lane);
    links.first[lane] = part.nodes.slot(cut.renumbered[source.first[from_lane] / kQuad]);
    links.second[lane] = part.nodes.slot(cut.renumbered[source.second[from_lane] / kQuad]);
  }
}

void NormalContact::merge(const Network& part, const Forces& part_forces, const Cut& cut,
                          Network& whole, Forces& forces) {
  cut.merge_column(part.links, Links::kSecantMemory, whole.links);
  cut.merge_lanes(part_forces.links, forces.links);
}

}  // namespace powderpress

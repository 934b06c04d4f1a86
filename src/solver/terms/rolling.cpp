#include "solver/terms/rolling.h"

#include "solver/terms/forces.h"
#include "support/vectorise.h"

namespace powderpress {
namespace {

POWDERPRESS_KERNEL void resist_rolling(const Links& links, const Grips& grips, const Rolls& rolls,
                                       const LinkStates& states, const TileScratch& scratch,
                                       const Lanes<Quad>& rolled,
                                       SliderStates& __restrict roll_states) noexcept {
  POWDERPRESS_INDEPENDENT
  for (int k = 0; k < kLanes; ++k) {
    const Vec3f normal = states.vector(LinkStates::kNormal, k);
    const BasicSlip<float> slip{
        tangential(rolls.vector(Rolls::kRolled, k) + read(floats(rolled), k), normal),
        tangential(rolls.vector(Rolls::kCarried, k), normal)};
    roll_states.set(k,
                    resisted(links, grips, states, scratch, k, rolls[Rolls::kFriction][k], slip));
  }
}

Quad with_spare(const Vec3f& vector, float spare) {
  return Quad{vector.x, vector.y, vector.z, spare};
}

}  // namespace

void Rolling::describe(const ReferenceRun& run, Network& network) {
  const ContactSet& set = run.contacts;
  for (int k = 0; k < run.tile.size; ++k) {
    const int c = run.tile.begin + k;
    const auto [tile, lane] = tile_and_lane(run.first_place + k);
    const Slip roll = run.tile.roll(set, run.where, k);
    const double first_share = set.radius[run.tile.row + k] / run.where.radius[set.first[c]];
    Rolls& rolls = network.rolls[tile];
    rolls.set_vector(Rolls::kRolled, lane, (1 / run.scales.radius) * roll.distance);
    rolls.set_vector(Rolls::kCarried, lane, (1 / run.scales.force()) * roll.carried);
    rolls[Rolls::kFriction][lane] = static_cast<float>(set.rolling_friction[run.tile.row + k]);
    rolls[Rolls::kFirstShare][lane] = static_cast<float>(first_share);
    rolls[Rolls::kSecondShare][lane] = static_cast<float>(1 - first_share);
    rolls[Rolls::kStickingMemory][lane] = 1;
  }
}

void Rolling::respond(const TilePass& pass) {
  const Links& links = pass.network.links[pass.tile];
  Rolls& rolls = pass.network.rolls[pass.tile];
  SliderStates& states = pass.forces.rolls[pass.tile];
  SliderStates before;
  if (pass.before != nullptr) before = states;

  const float* turns = floats(pass.displacement) + kQuad;
  alignas(64) Lanes<Quad> rolled;
  for (int k = 0; k < kLanes; ++k) {
    rolled[k] = rolls[Rolls::kFirstShare][k] * at_slot(turns, links.first[k]) -
                rolls[Rolls::kSecondShare][k] * at_slot(turns, links.second[k]);
  }
  resist_rolling(links, pass.network.grips[pass.tile], rolls, pass.forces.links[pass.tile],
                 pass.scratch, rolled, states);
  if (pass.before != nullptr)
    learn_from_slip(before, states, links, rolls[Rolls::kStickingMemory], pass.sums);

  float* torques = floats(pass.forces.on_node) + kQuad;
  for (int k = 0; k < kLanes; ++k) {
    const Quad couple = with_spare(states.force(k), 0);
    at_slot(torques, links.first[k]) += rolls[Rolls::kFirstShare][k] * couple;
    at_slot(torques, links.second[k]) -= rolls[Rolls::kSecondShare][k] * couple;
  }
}

bool Rolling::Springs::begin(const Network& network) {
  springs_.clear();
  return acts(network);
}

void Rolling::Springs::add(const TileAssembly& assembly) {
  const auto& [network, forces, tile, axial, blocks, stiffness, shear] = assembly;
  const Links& links = network.links[tile];
  Rolls& rolls = network.rolls[tile];
  for (int k = 0; k < kLanes; ++k) {
    const auto [secant, relief] = SliderSpring::fading(network.tuning.springs, forces.rolls[tile],
                                                       k, rolls[Rolls::kStickingMemory][k]);
    if (secant == 0) continue;
    const Vec3f along = std::sqrt(secant) * forces.links[tile].vector(LinkStates::kNormal, k);
    const Spring& spring =
        springs_.emplace_back(Spring{with_spare(along, rolls[Rolls::kFirstShare][k]),
                                     with_spare(relief, rolls[Rolls::kSecondShare][k]), secant,
                                     links.first[k] + kQuad, links.second[k] + kQuad});
    const Quad diagonal = secant - spring.along * spring.along - spring.relief * spring.relief;
    const Quad mixed = -spring.along * yzx(spring.along) - spring.relief * yzx(spring.relief);
    for (const auto& [slot, share] :
         {std::pair(spring.first, spring.along[3]), std::pair(spring.second, spring.relief[3])}) {
      at_slot(floats(blocks.diagonal), slot) += share * share * diagonal;
      at_slot(floats(blocks.off_diagonal), slot) += share * share * mixed;
    }
  }
}

void Rolling::Springs::add_product(const std::vector<Quad>& move, Buffer<Quad>& forces) const {
  const float* turns = floats(move);
  float* torques = floats(forces);
  for (const Spring& spring : springs_) {
    const Quad first_share = spare_everywhere(spring.along);
    const Quad second_share = spare_everywhere(spring.relief);
    const Quad rolled =
        first_share * at_slot(turns, spring.first) - second_share * at_slot(turns, spring.second);
    const Quad couple = spring.secant * rolled -
                        sum_everywhere(spring.along * rolled) * spring.along -
                        sum_everywhere(spring.relief * rolled) * spring.relief;
    at_slot(torques, spring.first) += first_share * couple;
    at_slot(torques, spring.second) -= second_share * couple;
  }
}

}  // namespace powderpress

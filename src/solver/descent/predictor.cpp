#include "solver/descent/predictor.h"

#include <algorithm>
#include <array>
#include <unordered_map>
#include <utility>

#include "bed/scales.h"

namespace powderpress {
namespace {

/// Collective.
bool outruns_walls(Host& host, Quad drift, const Guess& guess, double most_lead) {
  const double move = guess.scale * norm(vec3(drift));
  if (move == 0) return false;
  host.locate();
  return move >
         most_lead * guess.advance * Scales::of(host.bed(), host.communicator()).length_scale();
}

/// A move, less what would take the centre more than halfway into a wall. Behind a thin one the
/// particle would be lost. A solid one would throw it back, and the next guess would repeat that
/// throw. The wall may bend, so a move that comes near it is followed in short stretches.
Vec3 kept_out_of(const Wall& wall, const Vec3& start, double radius, const Vec3& move) {
  constexpr double kMostStretches = 200;
  std::vector<int> faces;
  wall.shape->faces_near(start, wall.position, radius / 2 + norm(move), faces);
  if (faces.empty()) return move;
  const double stretches = std::ceil(4 * norm(move) / radius);
  std::vector<Touch> obstacles;
  Vec3 done;
  for (int k = 0; k < std::min(stretches, kMostStretches); ++k) {
    Vec3 stretch = (1 / stretches) * move;
    obstacles.clear();
    wall.shape->find_obstacles(start + done, wall.position, 0.75 * radius, obstacles);
    for (const Touch& obstacle : obstacles) {
      const double room = std::max(obstacle.distance - radius / 2, 0.0);
      stretch += std::max(-dot(stretch, obstacle.normal) - room, 0.0) * obstacle.normal;
    }
    done += stretch;
  }
  return done;
}

Quad kept_out_of_walls(const Bed& bed, int i, Quad move) {
  const Configuration& where = bed.configuration;
  for (const Wall& wall : where.walls) {
    if ((wall.group & bed.groups[i]) != 0)
      move = quad(kept_out_of(wall, where.position[i], where.radius[i], vec3(move)));
  }
  return move;
}

/// Along each axis, the straight line that best gives a displacement u from a coordinate x.
struct Stretch {
  enum { kCount, kX, kXX, kU, kXU, kSums };

  std::array<double, 3 * kSums> sums{};

  void add(const Vec3& position, Quad move) {
    for (int axis = 0; axis < 3; ++axis) {
      const double x = position[axis];
      const std::array<double, kSums> terms{1, x, x * x, move[axis], x * move[axis]};
      for (int k = 0; k < kSums; ++k) sums[axis * kSums + k] += terms[k];
    }
  }

  Quad at(const Vec3& position) const {
    Quad move{};
    for (int axis = 0; axis < 3; ++axis) {
      const auto mean = [&](int k) { return sums[axis * kSums + k] / std::max(sums[kCount], 1.0); };
      const double variance = mean(kXX) - mean(kX) * mean(kX);
      const double slope =
          variance > 1e-9 * mean(kXX) ? (mean(kXU) - mean(kX) * mean(kU)) / variance : 0;
      move[axis] = static_cast<float>(mean(kU) + slope * (position[axis] - mean(kX)));
    }
    return move;
  }
};

/// By node.
std::vector<int> count_loaded_contacts(const Network& network, const Forces& forces) {
  std::vector<int> counts(network.nodes.count());
  for (int tile = 0; tile < network.links.size(); ++tile) {
    for (int k = 0; k < kLanes; ++k) {
      const int is_loaded = forces.links[tile][LinkStates::kForce][k] != 0 ? 1 : 0;
      counts[network.links[tile].first[k] / kQuad] += is_loaded;
      counts[network.links[tile].second[k] / kQuad] += is_loaded;
    }
  }
  return counts;
}

}  // namespace

bool Predictor::start(Host& host, const Guess& guess, const Tuning::Guesses& tuning) {
  tuning_ = tuning;
  Quad drift = guess.scale > 0 ? common_drift(host.communicator()) : Quad{};
  if (outruns_walls(host, drift, guess, tuning.most_lead)) drift = Quad{};
  const bool drifts = norm(vec3(drift)) > 0;
  if (!drifts && (guess.scale == 0 || guess.scope == Guess::kOneBody)) {
    keys_.clear();
    growths_.clear();
    return false;
  }
  host.locate();
  const Bed& bed = host.bed();
  follow_order(bed);
  fill_in_unknown(bed, host.communicator());
  Configuration where{bed.configuration.position, bed.configuration.radius,
                      bed.configuration.rotation, bed.configuration.walls};
  where.periods = bed.configuration.periods;
  growths_.resize(where.periods.size());
  for (std::size_t p = 0; p < growths_.size(); ++p)
    where.periods[p].length += growths_[p] *= drifts ? 0 : guess.scale;
  for (int i = 0; i < bed.owned; ++i) {
    Move& move = moves_[i];
    if (drifts) move = {follows(move.displacement, drift) ? drift : Quad{}};
    if (move.is_loose && guess.scope == Guess::kPushed) move = {};
    const Freedom freedom = host.loading().freedom[i];
    move.displacement *= static_cast<float>(guess.scale) * free_directions(freedom);
    move.displacement = free_directions(freedom) * kept_out_of_walls(bed, i, move.displacement);
    move.turn *= static_cast<float>(guess.scale) * free_directions(freedom >> 3U);
    where.position[i] += vec3(move.displacement);
    if (!where.rotation.empty())
      where.rotation[i] = where.rotation[i].then_turned((1 / where.radius[i]) * vec3(move.turn));
  }
  host.move_to(where);
  return drifts;
}

void Predictor::follow_order(const Bed& bed) {
  const auto owned_end = bed.key.begin() + bed.owned;
  if (std::equal(keys_.begin(), keys_.end(), bed.key.begin(), owned_end))
    return moves_.resize(bed.owned);
  std::unordered_map<Key, int> places(keys_.size());
  for (int k = 0; k < static_cast<int>(keys_.size()); ++k) places.emplace(keys_[k], k);
  std::vector<Move> moves(bed.owned);
  for (int i = 0; i < bed.owned && !keys_.empty(); ++i) {
    const auto place = places.find(bed.key[i]);
    moves[i].is_known = false;
    if (place != places.end()) moves[i] = moves_[place->second];
  }
  keys_.assign(bed.key.begin(), owned_end);
  moves_ = std::move(moves);
}

/// They are given the bed's even stretch.
void Predictor::fill_in_unknown(const Bed& bed, Communicator& communicator) {
  const std::vector<Vec3>& position = bed.configuration.position;
  Stretch stretch;
  for (int i = 0; i < bed.owned; ++i) {
    if (moves_[i].is_known) stretch.add(position[i], moves_[i].displacement);
  }
  communicator.sum_each(stretch.sums);
  for (int i = 0; i < bed.owned; ++i) {
    if (!moves_[i].is_known) moves_[i] = {stretch.at(position[i])};
  }
}

bool Predictor::follows(Quad move, Quad drift) const {
  return norm(vec3(move - drift)) < tuning_.spread * norm(vec3(drift));
}

/// The mean move of the particles that follow it, if nearly all do; else zero.
Quad Predictor::common_drift(Communicator& communicator) const {
  const auto mean_of = [&](auto is_counted) {
    std::array<double, 4> sums{};
    for (const Move& move : moves_) {
      if (!move.is_known || !is_counted(move.displacement)) continue;
      for (int axis = 0; axis < 3; ++axis) sums[axis] += move.displacement[axis];
      sums[3] += 1;
    }
    communicator.sum_each(sums);
    return std::pair(quad((1 / std::max(sums[3], 1.0)) * Vec3{sums[0], sums[1], sums[2]}), sums[3]);
  };
  const auto all = mean_of([](Quad /*move*/) { return true; });
  const auto [drift, followers] = mean_of([&](Quad move) { return follows(move, all.first); });
  return followers > tuning_.followers * all.second ? drift : Quad{};
}

void Predictor::record(const Bed& bed, const Network& network, const Forces& forces) {
  const Nodes& nodes = network.nodes;
  const auto unit = static_cast<float>(network.length_unit);
  const std::vector<int> touching = count_loaded_contacts(network, forces);
  growths_.resize(nodes.periods);
  for (int p = 0; p < nodes.periods; ++p)
    growths_[p] += unit * network.displacement[nodes.of_period(p)][0];
  follow_order(bed);
  for (int i = 0; i < nodes.movers; ++i) {
    Move& move = moves_[i];
    move.displacement += unit * network.displacement[nodes.of(i)];
    move.is_loose = touching[nodes.of(i)] < 2;
    if (nodes.rotate()) move.turn += unit * network.displacement[nodes.of(i) + 1];
  }
}

}  // namespace powderpress

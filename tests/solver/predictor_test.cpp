#include "solver/descent/predictor.h"

#include "solver/beds.h"
#include "solver/posed_bed.h"

namespace powderpress {
namespace {

using beds::kRadius;

/// A free particle beside one that stays put, in a die with a floor.
class RepeatedMove : public PosedBed {
 protected:
  static constexpr double kBore = 10 * kRadius;

  RepeatedMove() : PosedBed(beds::material_one()) {
    host.add_wall(std::make_shared<Die>(), kBore);
    host.add_wall(beds::plane(2, 1), 0);
    host.add_particle({0, 0, 3 * kRadius}, kRadius);
    host.add_particle({0, 5 * kRadius, 30 * kRadius}, kRadius);
    pose();
  }

  /// Where the guess puts the particle after it has made that move. Both are in radii.
  Vec3 guess_after(const Vec3& move) {
    network.displacement[network.nodes.of(0)] = quad(move);
    Predictor predictor;
    predictor.record(host.bed(), network, forces_at(network.displacement));
    predictor.start(host, {1, Guess::kEach, 0.1});
    return (1 / kRadius) * host.bed().configuration.position[0];
  }
};

TEST_F(RepeatedMove, IsWholeAwayFromWalls) {
  EXPECT_NEAR(norm(guess_after({4, 0, -1}) - Vec3{4, 0, 2}), 0, 1e-6);
}

TEST_F(RepeatedMove, SlidesAlongAFloorThatItWouldPass) {
  EXPECT_NEAR(norm(guess_after({4, 0, -20}) - Vec3{4, 0, 0.5}), 0, 1e-5);
}

TEST_F(RepeatedMove, StaysInTheDie) {
  EXPECT_NEAR(norm(guess_after({20, 0, 3}) - Vec3{9.5, 0, 6}), 0, 1e-5);
}

}  // namespace
}  // namespace powderpress

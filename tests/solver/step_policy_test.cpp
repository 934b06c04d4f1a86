#include "solver/step_policy.h"

#include <deque>

#include "solver/beds.h"
#include "support/testing.h"

namespace powderpress::beds {
namespace {

/// A jammed bed, whose box is held so many times, and grows by a factor each time that it is let
/// go.
class HeldBox : public SerialHost {
 public:
  explicit HeldBox(double friction = 0) : SerialHost(material_one(friction)) {
    dense_gap = fill_die(*this, 60, 4 * kRadius);
  }

  void jam() { EXPECT_TRUE(press(*this, dense_gap / 0.8, 12).converged); }

  bool has_held_box() const override { return holds > 0; }
  Vec3 box_lengths() const override { return {1, length, 1}; }

  void release_box() override {
    --holds;
    length *= growth;
  }

  void commit_part() override {
    ++commits;
    SerialHost::commit_part();
  }

  double dense_gap;
  int holds = 0;
  int commits = 0;
  double length = 1;
  double growth = 1;
};

/// Sends the punch to a gap, and gives the reviews that it has been told to.
class Script : public StepController {
 public:
  Script(SerialHost& host, double gap) : host_(host), gap_(gap) {}

  void plan_step() override { host_.aim_wall(kUpper, gap_); }
  double negligible_force() const override { return negligible; }
  bool reviews_steps() const override { return !reviews.empty(); }
  void end_step() override { ++ended; }

  Review review_step() override {
    const Review review = reviews.front();
    reviews.pop_front();
    if (review == Review::kRefine) negligible = 0;
    if (review == Review::kRetake) host_.aim_wall(kUpper, other_gap);
    return review;
  }

  std::deque<Review> reviews;
  double negligible = 0;
  double other_gap = 0;
  int ended = 0;

 private:
  SerialHost& host_;
  double gap_;
};

TEST(StepPolicy, AControllerLoosensTheToleranceUpToALimit) {
  HeldBox host;
  host.jam();
  const double mean_force = Balance(host).mean_force;
  Script script(host, host.dense_gap / 0.805);
  script.negligible = 0.05 * mean_force;
  const SolverReport loose = host.drive({}, &script);
  EXPECT_TRUE(loose.is_loose);
  EXPECT_NEAR(loose.tolerance, 0.05, 1e-4);
  EXPECT_GT(Balance(host).residual(), SolverSettings().tolerance);

  script.negligible = 100 * mean_force;
  EXPECT_EQ(host.drive({}, &script).tolerance, Tuning().steps.loosest_tolerance);
}

TEST(StepPolicy, ARefinedStepMeetsTheFullTolerance) {
  HeldBox host;
  host.jam();
  Script script(host, host.dense_gap / 0.805);
  script.negligible = Balance(host).mean_force;
  script.reviews = {Script::Review::kRefine, Script::Review::kAccept};
  const SolverReport report = host.drive({}, &script);
  EXPECT_FALSE(report.is_loose);
  EXPECT_EQ(report.outcome.parts, 2);
  EXPECT_LT(Balance(host).residual(), SolverSettings().tolerance);
  EXPECT_EQ(script.ended, 1);
}

TEST(StepPolicy, ARetakenStepLeavesNoTraceOfTheFirstTry) {
  HeldBox host;
  host.jam();
  const double before = Balance(host).on_wall[kUpper].z;
  Script script(host, host.dense_gap / 0.83);
  script.other_gap = wall_position(host, kUpper);
  script.reviews = {Script::Review::kRetake, Script::Review::kAccept};
  EXPECT_EQ(host.drive({}, &script).outcome.parts, 2);
  EXPECT_EQ(wall_position(host, kUpper), script.other_gap);
  EXPECT_NEAR(Balance(host).on_wall[kUpper].z, before, 1e-3 * before);
}

TEST(StepPolicy, AControlledStepIsNotCommittedInParts) {
  HeldBox host;
  host.jam();
  StepSettings settings;
  settings.force_change = 0.01;
  Script script(host, host.dense_gap / 0.83);
  host.commits = 0;
  EXPECT_TRUE(host.drive(settings, &script).outcome.converged);
  EXPECT_EQ(host.commits, 1);
}

TEST(StepPolicy, AHeldBoxIsCommittedOnTheWayOnlyWhileTheBedIsLoose) {
  for (const bool is_jammed : {false, true}) {
    HeldBox host;
    if (is_jammed) host.jam();
    host.holds = 3;
    host.commits = 0;
    EXPECT_EQ(host.step().parts, 4);
    EXPECT_EQ(host.commits, is_jammed ? 1 : 4);
  }
}

TEST(StepPolicy, ABoxThatDoublesHasRunAway) {
  HeldBox host;
  host.holds = 100;
  host.growth = 1.3;
  EXPECT_EQ(host.drive({}, nullptr).runaway_axis, 1);
  EXPECT_EQ(host.holds, 97);
}

TEST(StepPolicy, AFailedStepThatIsKeptIsRelaxedAtItsEnd) {
  HeldBox host;
  StepSettings settings;
  settings.solver.max_iterations = 1;
  settings.retries = 0;
  settings.goes_on_after_failure = true;
  const StepOutcome outcome = press(host, host.dense_gap / 0.8, 1, settings);
  EXPECT_EQ(outcome.termination, Termination::kIterationLimit);
  EXPECT_DOUBLE_EQ(wall_position(host, kUpper), host.dense_gap / 0.8);
}

TEST(StepPolicy, FrictionThatALongStepLostIsReportedOnce) {
  HeldBox host(0.4);
  EXPECT_TRUE(host.step().converged);
  Configuration squeezed = host.bed().configuration;
  for (Vec3& centre : squeezed.position) centre.z *= 0.4;
  host.move_to(squeezed);
  host.refresh();
  Outcome outcome;
  outcome.is_jammed = true;
  FrictionLoss loss;
  loss.note(7, host, outcome, true);
  EXPECT_FALSE(loss.take());
  loss.note(8, host, outcome, false);
  EXPECT_EQ(loss.take().value().step, 8);
  EXPECT_FALSE(loss.take());
}

}  // namespace
}  // namespace powderpress::beds

#include "bed/pair_search.h"

#include <set>
#include <utility>

#include "support/testing.h"

namespace powderpress {
namespace {

using Meetings = std::multiset<std::pair<int, int>>;

Meetings found_among(const std::vector<Ball>& balls, int owned) {
  Meetings meetings;
  find_meetings(balls, owned, [&](int ball, const int* others, int count) {
    for (int k = 0; k < count; ++k) meetings.insert(std::minmax(ball, others[k]));
  });
  return meetings;
}

Meetings by_trying_all(const std::vector<Ball>& balls, int owned) {
  Meetings meetings;
  for (int i = 0; i < owned; ++i) {
    for (int j = i + 1; j < static_cast<int>(balls.size()); ++j) {
      if (norm(balls[i].centre - balls[j].centre) <= balls[i].radius + balls[j].radius)
        meetings.emplace(i, j);
    }
  }
  return meetings;
}

std::vector<Ball> cloud(double smallest) {
  Random random(5);
  std::vector<Ball> balls(900);
  for (Ball& ball : balls) {
    ball = {{random.uniform(-8, 8), random.uniform(0, 12), random.uniform(100, 110)},
            log_uniform(random, smallest, 1)};
  }
  return balls;
}

TEST(PairSearch, FindsEachMeetingOnceWhateverTheSizes) {
  for (const double smallest : {1.0, 0.3, 0.02, 1e-5}) {
    for (const int owned : {900, 500, 1}) {
      const std::vector<Ball> balls = cloud(smallest);
      EXPECT_EQ(found_among(balls, owned), by_trying_all(balls, owned)) << smallest << " " << owned;
    }
    EXPECT_GT(found_among(cloud(smallest), 900).size(), 10U);
  }
}

TEST(PairSearch, CopesWithStrayBalls) {
  for (const double far : {1e9, HUGE_VAL, std::nan("")}) {
    std::vector<Ball> balls = cloud(0.3);
    balls[7].centre = {far, far, -far};
    EXPECT_EQ(found_among(balls, 900), by_trying_all(balls, 900)) << far;
  }
  EXPECT_TRUE(found_among({}, 0).empty());
}

}  // namespace
}  // namespace powderpress

#include "walls/section.h"

#include <algorithm>
#include <utility>

namespace powderpress {
namespace {

constexpr double kEdgeWidth = 0.05;

}  // namespace

Section::Section(std::vector<Segment> outline) : outline_(std::move(outline)) {
  for (const auto& [from, to] : outline_) {
    bounds_.include(from);
    area_ += cross(from - outline_[0].from, to - outline_[0].from).z / 2;
    perimeter_ += norm(to - from);
  }
}

Section Section::rectangle(const Bounds& bounds) {
  const Vec3 a{bounds.low.x, bounds.low.y, 0};
  const Vec3 b{bounds.high.x, bounds.low.y, 0};
  const Vec3 c{bounds.high.x, bounds.high.y, 0};
  const Vec3 d{bounds.low.x, bounds.high.y, 0};
  return Section({{a, b}, {b, c}, {c, d}, {d, a}});
}

Section Section::moved(const Vec3& offset) const {
  std::vector<Segment> outline = outline_;
  for (Segment& segment : outline) segment = {segment.from + offset, segment.to + offset};
  return Section(std::move(outline));
}

std::vector<double> Section::crossings(double y) const {
  std::vector<double> crossings;
  for (const auto& [from, to] : outline_) {
    if ((from.y < y) != (to.y < y))
      crossings.push_back(from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y));
  }
  std::sort(crossings.begin(), crossings.end());
  return crossings;
}

bool Section::encloses(double x, double y) const {
  const std::vector<double> all = crossings(y);
  return (std::lower_bound(all.begin(), all.end(), x) - all.begin()) % 2 == 1;
}

bool Section::is_near_outline(const Vec3& point, double range) const {
  return std::any_of(outline_.begin(), outline_.end(), [&](const Segment& segment) {
    const Vec3 along = segment.to - segment.from;
    const Vec3 offset = tangential(point - segment.from, Vec3::unit(2));
    const double share = std::clamp(dot(offset, along) / (squared_norm(along) + 1e-300), 0.0, 1.0);
    return squared_norm(offset - share * along) < range * range;
  });
}

// Rows are shifted against each other, so that no straight feature falls between all samples.
const std::vector<Section::Sample>& Section::samples() const {
  constexpr int kRows = 127;
  constexpr double kInRow = 48;
  constexpr double kGoldenRatio = 0.6180339887;
  if (!samples_.empty()) return samples_;
  const double edge = kEdgeWidth * std::sqrt(area_ / kPi);
  const double height = bounds_.sides().y / kRows;
  for (int row = 0; row < kRows; ++row) {
    const double y = bounds_.low.y + (row + 0.5) * height;
    const double shift = std::fmod(0.5 + row * kGoldenRatio, 1);
    const std::vector<double> ends = crossings(y);
    for (std::size_t k = 0; k + 1 < ends.size(); k += 2) {
      const double length = ends[k + 1] - ends[k];
      const int count = 1 + static_cast<int>(kInRow * length / bounds_.sides().x);
      for (int n = 0; n < count; ++n) {
        const double x = ends[k] + (n + shift) * length / count;
        samples_.push_back({x, y, height * length / count, is_near_outline({x, y, 0}, edge)});
      }
    }
  }
  return samples_;
}

// The seeds of a sunflower each have the same area.
const std::vector<Section::Sample>& Section::unit_disc() {
  static const std::vector<Sample> kSamples = [] {
    constexpr int kSeeds = 6765;
    std::vector<Sample> seeds;
    for (int k = 0; k < kSeeds; ++k) {
      const double radius = std::sqrt((k + 0.5) / kSeeds);
      const double angle = k * kPi * (3 - std::sqrt(5.0));
      seeds.push_back({radius * std::cos(angle), radius * std::sin(angle), kPi / kSeeds,
                       radius > 1 - kEdgeWidth});
    }
    return seeds;
  }();
  return kSamples;
}

}  // namespace powderpress

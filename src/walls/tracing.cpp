#include "walls/tracing.h"

#include <algorithm>
#include <optional>
#include <utility>

namespace powderpress {
namespace {

constexpr int kHalvings = 28;

using GridNode = std::array<int, 2>;

/// The nodes of a grid that a space encloses.
class EnclosedNodes {
 public:
  EnclosedNodes(const Admits& admits, const GridLines& lines, double z)
      : lines_(lines),
        z_(z),
        counts_{static_cast<int>(lines[0].size()), static_cast<int>(lines[1].size())},
        is_in_(lines[0].size() * lines[1].size()) {
    std::vector<GridNode> open;
    for (int i = 0; i < counts_[0]; ++i) {
      for (int j = 0; j < counts_[1]; ++j) {
        is_in_[index({i, j})] = admits(place({i, j}));
        if (i == 0 || j == 0 || i + 1 == counts_[0] || j + 1 == counts_[1]) open.push_back({i, j});
      }
    }
    drain(std::move(open));
  }

  const GridNode& counts() const { return counts_; }
  bool has(const GridNode& node) const { return is_in_[index(node)]; }
  Vec3 place(const GridNode& node) const { return {lines_[0][node[0]], lines_[1][node[1]], z_}; }

 private:
  std::size_t index(const GridNode& node) const { return node[0] * lines_[1].size() + node[1]; }

  /// Leaves out all that is connected to the given nodes.
  void drain(std::vector<GridNode> open) {
    while (!open.empty()) {
      const auto [i, j] = open.back();
      open.pop_back();
      if (i < 0 || j < 0 || i == counts_[0] || j == counts_[1] || !has({i, j})) continue;
      is_in_[index({i, j})] = false;
      for (int k = 0; k < 9; ++k) open.push_back({i - 1 + k % 3, j - 1 + k / 3});
    }
  }

  const GridLines& lines_;
  double z_;
  GridNode counts_;
  std::vector<bool> is_in_;
};

// Marching squares. Going anticlockwise round a cell, the outline runs from where the space is
// left to where it is next entered.
void add_chords(const Admits& admits, const EnclosedNodes& nodes, int i, int j,
                std::vector<Section::Segment>& chords) {
  const std::array<GridNode, 4> corners{{{i, j}, {i + 1, j}, {i + 1, j + 1}, {i, j + 1}}};
  const auto has = [&](int k) { return nodes.has(corners[k % 4]); };
  const auto crossing = [&](int in, int out) {
    return find_boundary(admits, nodes.place(corners[in % 4]), nodes.place(corners[out % 4]),
                         kHalvings);
  };
  for (int k = 0; k < 4; ++k) {
    if (!has(k) || has(k + 1)) continue;
    int next = k + 2;
    while (!has(next)) ++next;
    chords.push_back({crossing(k, k + 1), crossing(next, next - 1)});
  }
}

/// Where the outline crosses the perpendicular bisector of a chord.
std::optional<Vec3> bulge_of(const Admits& admits, const Section::Segment& chord) {
  const Vec3 middle = 0.5 * (chord.from + chord.to);
  const bool is_inside = admits(middle);
  const Vec3 across = (is_inside ? 1 : -1) * cross(chord.to - chord.from, Vec3::unit(2));
  for (const double reach : {0.004, 0.03, 0.12, 0.25, 0.5, 1.0, 2.0, 4.0}) {
    const Vec3 beyond = middle + reach * across;
    if (admits(beyond) == is_inside) continue;
    return is_inside ? find_boundary(admits, middle, beyond, kHalvings / 2)
                     : find_boundary(admits, beyond, middle, kHalvings / 2);
  }
  return std::nullopt;
}

/// Halves chords until they are flat. An arc then has the area of a triangle 4/3 as high.
std::vector<Section::Segment> refined(const Admits& admits, std::vector<Section::Segment> chords,
                                      double tolerance) {
  constexpr std::size_t kMostSegments = 20000;
  std::vector<Section::Segment> outline;
  while (!chords.empty()) {
    const Section::Segment chord = chords.back();
    chords.pop_back();
    const Vec3 middle = 0.5 * (chord.from + chord.to);
    const double length = norm(chord.to - chord.from);
    const bool is_fine = length < tolerance / 100 || outline.size() + chords.size() > kMostSegments;
    const Vec3 bulge = is_fine ? middle : bulge_of(admits, chord).value_or(middle);
    const bool is_flat = norm(bulge - middle) < std::min(tolerance, length / 40);  // no corner
    const Vec3 apex = is_flat ? middle + 4.0 / 3 * (bulge - middle) : bulge;
    auto& halves = is_flat ? outline : chords;
    halves.insert(halves.end(), {{chord.from, apex}, {apex, chord.to}});
  }
  return outline;
}

}  // namespace

Vec3 find_boundary(const Admits& admits, Vec3 inside, Vec3 outside, int halvings) {
  for (int k = 0; k < halvings; ++k) {
    const Vec3 middle = inside + 0.5 * (outside - inside);
    (admits(middle) ? inside : outside) = middle;
  }
  return inside;
}

Section trace_section(const Admits& admits, const GridLines& lines, double z) {
  constexpr double kTolerance = 1e-4;
  const EnclosedNodes nodes(admits, lines, z);
  std::vector<Section::Segment> chords;
  for (int i = 0; i + 1 < nodes.counts()[0]; ++i) {
    for (int j = 0; j + 1 < nodes.counts()[1]; ++j) add_chords(admits, nodes, i, j, chords);
  }
  if (chords.empty()) return {};
  const double size = Section(chords).bounds().longest_side();
  return size > 0 ? Section(refined(admits, std::move(chords), kTolerance * size)) : Section{};
}

}  // namespace powderpress

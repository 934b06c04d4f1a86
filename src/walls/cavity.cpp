#include "walls/cavity.h"

#include <algorithm>
#include <utility>

namespace powderpress {
namespace {

struct Span {
  double bottom;
  double top;

  double at(double share) const { return bottom + share * (top - bottom); }
  double distance_to(double z) const { return std::max({bottom - z, z - top, 0.0}); }
};

/// The places at which a span is tried, in shares of its height.
constexpr std::array kTrials{1e-4, 0.47, 1 - 1e-4};

/// Between these no part begins or ends. They go well past the box and all parts.
std::vector<Span> spans_of(const Room& room, const Bounds& box, double height) {
  const double margin = box.longest_side();
  std::vector<double> heights;
  const auto add = [&](double z, double apart) {
    const auto is_near = [&](double other) { return std::abs(other - z) < apart * margin; };
    if (std::isfinite(z) && std::none_of(heights.begin(), heights.end(), is_near))
      heights.push_back(z);
  };
  for (const Bounds& part : room.parts) {
    for (const double z : {part.low.z, part.high.z}) add(z, 1e-7);
  }
  for (const double z : {box.low.z, height, box.high.z}) add(z, 1e-3);
  std::sort(heights.begin(), heights.end());
  std::vector<Span> spans{{heights.front() - margin, heights.front()}};
  heights.push_back(heights.back() + margin);
  for (std::size_t k = 1; k < heights.size(); ++k) spans.push_back({heights[k - 1], heights[k]});
  return spans;
}

/// Of the runs of items that pass a test, the first and the last of that nearest to a height.
template <class Item, class Test>
auto nearest_run(const std::vector<Item>& items, double height, Test passes) {
  std::optional<std::pair<std::size_t, std::size_t>> run;
  double least = HUGE_VAL;
  for (std::size_t k = 0; k < items.size(); ++k) {
    const double distance = Span{items[k].bottom, items[k].top}.distance_to(height);
    if (!passes(items[k]) || distance > least) continue;
    least = distance;
    run = {k, k};
  }
  while (run && run->first > 0 && passes(items[run->first - 1])) --run->first;
  while (run && run->second + 1 < items.size() && passes(items[run->second + 1])) ++run->second;
  return run;
}

/// Each part gets lines of its own, so that a thin one is seen. The box is for those without end.
GridLines lines_for(const Room& room, const Bounds& box) {
  const int count = std::max(8, 96 / (1 + static_cast<int>(room.parts.size())));
  GridLines lines;
  for (int axis = 0; axis < 2; ++axis) {
    const auto cover = [&](double low, double high) {
      for (int k = -1; k <= count; ++k)
        lines[axis].push_back(low + (high - low) * (k + 0.382) / count);
    };
    bool is_bounded = true;
    for (const Bounds& part : room.parts) {
      const bool has_ends = std::isfinite(part.sides()[axis]);
      if (has_ends) cover(part.low[axis], part.high[axis]);
      is_bounded &= has_ends;
    }
    if (!is_bounded) {
      cover(box.low[axis], box.high[axis]);
      const double far = 4 * box.longest_side();
      lines[axis].insert(lines[axis].end(), {box.low[axis] - far, box.high[axis] + far});
    }
    std::sort(lines[axis].begin(), lines[axis].end());
    lines[axis].erase(std::unique(lines[axis].begin(), lines[axis].end()), lines[axis].end());
  }
  return lines;
}

bool are_alike(const Section& a, const Section& b) {
  if (a.area() == 0 || b.area() == 0) return a.area() == b.area();
  const double moved = norm(tangential(a.bounds().centre() - b.bounds().centre(), Vec3::unit(2)));
  return std::abs(a.area() - b.area()) < 1e-7 * a.area() && moved < 1e-7 * std::sqrt(a.area());
}

void add_slabs(const Room& room, const GridLines& lines, const Span& span,
               std::vector<Bore::Slab>& slabs) {
  constexpr int kSlabsOfTaper = 24;
  const auto section_at = [&](double share) {
    return trace_section(room.admits, lines, span.at(share));
  };
  const Section middle = section_at(kTrials[1]);
  if (are_alike(section_at(kTrials[0]), middle) && are_alike(section_at(kTrials[2]), middle))
    return slabs.push_back({span.bottom, span.top, middle, middle});
  for (int k = 0; k < kSlabsOfTaper; ++k) {
    const auto share = [&](double within) { return (k + within) / kSlabsOfTaper; };
    slabs.push_back({span.at(share(0)), span.at(share(1)),
                     section_at(share(0.5 - Bore::Slab::kGaussPoint)),
                     section_at(share(0.5 + Bore::Slab::kGaussPoint))});
  }
}

/// Whether the room goes on at a height from most of the outline of a section.
bool goes_on(const Room& room, const Section& section, double z) {
  const auto is_open = [&](const Section::Segment& each) {
    const Vec3 inside = each.from + 0.1 * cross(Vec3::unit(2), each.to - each.from);
    return room.admits({inside.x, inside.y, z});
  };
  const std::vector<Section::Segment>& outline = section.outline();
  return 2 * std::count_if(outline.begin(), outline.end(), is_open) >
         static_cast<long>(outline.size());
}

std::optional<double> plain_radius(const Room& room, const std::vector<Bore::Slab>& slabs) {
  const double radius = std::sqrt(slabs[0].lower.area() / kPi);
  const auto is_on_circle = [&](const Section::Segment& each) {
    return std::abs(std::hypot(each.from.x, each.from.y) / radius - 1) < 1e-4;
  };
  for (const Bore::Slab& slab : slabs) {
    for (const Section* section : {&slab.lower, &slab.upper}) {
      if (!are_alike(*section, slabs[0].lower) ||
          !std::all_of(section->outline().begin(), section->outline().end(), is_on_circle))
        return std::nullopt;
    }
  }
  // To the last bit, so that it is the same in every run.
  const double z = (slabs[0].bottom + slabs[0].top) / 2;
  return find_boundary(room.admits, {0, 0, z}, {1.001 * radius, 0, z}, 64).x;
}

enum class Passage { kFree, kBlocked, kNarrowed };

/// A punch may leave a gap at the die's wall.
Passage passage_through(const Room& room, const FreeStretch::Samples& die, const Span& span) {
  bool is_free = true;
  bool is_blocked = true;
  for (const double share : kTrials) {
    for (const Section::Sample& sample : die(span.at(share))) {
      const bool admits = room.admits({sample.x, sample.y, span.at(share)});
      is_free &= admits;
      is_blocked &= !admits || sample.is_at_edge;
      if (!is_free && !is_blocked) return Passage::kNarrowed;
    }
  }
  return is_free ? Passage::kFree : Passage::kBlocked;
}

}  // namespace

std::optional<Cavity> Cavity::of(const Room& room, const Bounds& box, double height) {
  const GridLines lines = lines_for(room, box);
  std::vector<Bore::Slab> all;
  for (const Span& span : spans_of(room, box, height)) add_slabs(room, lines, span, all);
  const auto run = nearest_run(all, height, [](const Bore::Slab& slab) {
    return slab.lower.area() > 0 && slab.upper.area() > 0;
  });
  if (!run) return std::nullopt;
  const auto [first, last] = *run;
  const std::vector<Bore::Slab> slabs(&all[first], &all[last] + 1);
  const auto span_of = [](const Bore::Slab& slab) { return Span{slab.bottom, slab.top}; };
  Cavity cavity{Bore(slabs), {}, HUGE_VAL, plain_radius(room, slabs)};
  if (first > 0 && !goes_on(room, all[first].lower, span_of(all[first - 1]).at(kTrials[0])))
    cavity.ends.floor = cavity.bore.bottom();
  if (last + 1 == all.size()) return cavity;
  cavity.top = cavity.bore.top();
  if (!goes_on(room, all[last].upper, span_of(all[last + 1]).at(kTrials[2])))
    cavity.ends.ceiling = cavity.top;
  return cavity;
}

FreeStretch FreeStretch::of(const Room& room, const Samples& die, const Bounds& box,
                            double height) {
  struct Stretch : Span {
    Passage passage;
  };
  std::vector<Stretch> all;
  for (const Span& span : spans_of(room, box, height))
    all.push_back({span, passage_through(room, die, span)});
  const auto run =
      nearest_run(all, height, [](const Stretch& each) { return each.passage == Passage::kFree; });
  if (!run) return {HUGE_VAL, -HUGE_VAL, {}};
  const auto [first, last] = *run;
  FreeStretch free_stretch;
  if (first > 0) {
    free_stretch.bottom = all[first].bottom;
    if (all[first - 1].passage == Passage::kBlocked) free_stretch.ends.floor = free_stretch.bottom;
  }
  if (last + 1 < all.size()) {
    free_stretch.top = all[last].top;
    if (all[last + 1].passage == Passage::kBlocked) free_stretch.ends.ceiling = free_stretch.top;
  }
  return free_stretch;
}

}  // namespace powderpress

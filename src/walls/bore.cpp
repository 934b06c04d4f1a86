#include "walls/bore.h"

#include <algorithm>
#include <utility>

namespace powderpress {

Bore::Bore(std::vector<Slab> slabs) : slabs_(std::move(slabs)) {
  for (const Slab& slab : slabs_) {
    for (const Section* section : {&slab.lower, &slab.upper}) {
      bounds_.include(section->bounds().low);
      bounds_.include(section->bounds().high);
    }
  }
}

// A punch that is meant to stand at a step is there only to within the file's rounding.
const Bore::Slab& Bore::slab_at(double z, int facing) const {
  const double beside = z + facing * 1e-6 * (top() - bottom());
  return *std::partition_point(slabs_.begin(), slabs_.end() - 1,
                               [&](const Slab& slab) { return slab.top < beside; });
}

double Bore::measure_at(const Slab& slab, Measure measure, double z) {
  const double place = std::clamp((z - slab.bottom) / (slab.top - slab.bottom), 0.0, 1.0) - 0.5;
  const double lower = (slab.lower.*measure)();
  const double upper = (slab.upper.*measure)();
  return (lower + upper) / 2 + (upper - lower) * place / (2 * Slab::kGaussPoint);
}

const Section& Bore::section(double z, int facing) const {
  const Slab& slab = slab_at(z, facing);
  return 2 * z < slab.bottom + slab.top ? slab.lower : slab.upper;
}

double Bore::area(double z, int facing) const {
  return measure_at(slab_at(z, facing), &Section::area, z);
}

double Bore::perimeter(double z, int facing) const {
  return measure_at(slab_at(z, facing), &Section::perimeter, z);
}

template <class PerHeight>
double Bore::integral(PerHeight per_height, double from, double to) const {
  const auto part = [&](const Slab& slab, double low, double high) {
    low = std::max(low, from);
    high = std::min(high, to);
    return high > low ? (high - low) * per_height(slab, (low + high) / 2) : 0;
  };
  double sum = part(slabs_.front(), from, bottom()) + part(slabs_.back(), top(), to);
  for (const Slab& slab : slabs_) sum += part(slab, slab.bottom, slab.top);
  return sum;
}

double Bore::volume(double from, double to) const {
  return integral([](const Slab& slab, double z) { return measure_at(slab, &Section::area, z); },
                  from, to);
}

std::pair<double, double> Bore::stretch_within(double x, double y, double from, double to) const {
  std::pair stretch(to, from);
  for (const Slab& slab : slabs_) {
    const double low = &slab == &slabs_.front() ? from : std::max(from, slab.bottom);
    const double high = &slab == &slabs_.back() ? to : std::min(to, slab.top);
    if (high > low && slab.lower.encloses(x, y))
      stretch = {std::min(stretch.first, low), std::max(stretch.second, high)};
  }
  return stretch;
}

// A band of the wall shows the perimeter to the side, and the growth of the area to the top.
double Bore::wall_area(double from, double to) const {
  const auto band = [](const Slab& slab, double z) {
    const double growth = (slab.upper.area() - slab.lower.area()) /
                          (2 * Slab::kGaussPoint * (slab.top - slab.bottom));
    const bool is_within = z > slab.bottom && z < slab.top;
    return std::hypot(measure_at(slab, &Section::perimeter, z), is_within ? growth : 0);
  };
  double sum = integral(band, from, to);
  const double rounding = 1e-6 * (top() - bottom());
  for (const Slab& slab : slabs_) {
    if (slab.top > from + rounding && slab.top < to - rounding)
      sum += std::abs(area(slab.top, 1) - area(slab.top, -1));
  }
  return sum;
}

}  // namespace powderpress

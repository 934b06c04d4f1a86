#include "solver/terms/cell_faces.h"

#include "solver/terms/network.h"
#include "support/vectorise.h"

namespace powderpress {
namespace {

constexpr int kFacesInBatch = 256;

using Column = FaceBatch::Name;
using FacePack = float __attribute__((vector_size(kFacesAtOnce * sizeof(float))));

const FacePack& pack_at(const float* values) { return *reinterpret_cast<const FacePack*>(values); }

float sum_of_pack(const FacePack& p) {
  const Quad half = Quad{p[0], p[1], p[2], p[3]} + Quad{p[4], p[5], p[6], p[7]};
  return (half[0] + half[2]) + (half[1] + half[3]);
}

POWDERPRESS_KERNEL void place_planes(float* values, long stride, int count) noexcept {
  constexpr float kOutOfReach = 1e6;
  const auto at = [=](int name, int k) -> float& { return values[name * stride + k]; };
  POWDERPRESS_INDEPENDENT
  for (int k = 0; k < count; ++k) {
    const auto vector = [&](int name) {
      return Vec3f{at(name, k), at(name + 1, k), at(name + 2, k)};
    };
    const float other_radius = at(Column::kOtherRadius, k);
    const FacePlane<float> plane(at(Column::kOwnRadius, k), other_radius);
    const Vec3f home = vector(Column::kBranch);
    const Vec3f relative = vector(Column::kRelative);
    const Vec3f now = home + relative;
    const float before = other_radius > 0 ? norm(home) + kTiny<float> : kOutOfReach;
    const float growth = dot(relative, home + now) / (norm(now) + before);
    const float reciprocal = 1 / (before + growth);
    at(Column::kNormal, k) = reciprocal * now.x;
    at(Column::kNormal + 1, k) = reciprocal * now.y;
    at(Column::kNormal + 2, k) = reciprocal * now.z;
    at(Column::kCurvature, k) = -reciprocal;
    at(Column::kHeight, k) = plane.height(before);
    at(Column::kRise, k) = plane.rise(before, growth);
    at(Column::kSlope, k) = plane.slope(before + growth);
  }
}

/// The sphere that follows from the faces which cut one of the given radius.
float next_radius(const HomeCell& cell, float radius, float ceiling, float solid_radius,
                  const float* height, const float* rise, float& faces) {
  const FacePack zero{};
  FacePack count{};
  FacePack heights{};
  for (int k = 0; k < cell.faces; k += kFacesAtOnce) {
    const FacePack now = pack_at(height + k) + pack_at(rise + k);
    count += now < radius ? zero + 1 : zero;
    heights += now < radius ? now : zero;
  }
  faces = sum_of_pack(count);
  return next_cell_radius(ceiling, faces, sum_of_pack(heights), solid_radius);
}

// The volume is a small difference of large terms, and a stiff cell needs it to seven digits. So it
// is the change since home that is summed, in a form whose error shrinks with that change. For a
// cap of depth u, that of pi u^2 (X - u / 3).
POWDERPRESS_KERNEL CellShape fit_sphere(const HomeCell& cell, float solid_radius,
                                        const float* height, const float* rise, const float* slope,
                                        float* gradient) noexcept {
  // A step from any sphere ends no lower than the right one, so that of home saves those from the
  // reach.
  float faces = 0;
  float radius = next_radius(cell, cell.radius, static_cast<float>(kCellReach) * solid_radius,
                             solid_radius, height, rise, faces);
  for (float last = HUGE_VALF; radius < last;) {
    last = radius;
    radius = next_radius(cell, radius, radius, solid_radius, height, rise, faces);
  }

  const FacePack zero{};
  const float growth = radius - cell.radius;
  FacePack caps{};
  for (int k = 0; k < cell.faces; k += kFacesAtOnce) {
    const FacePack then = cell.radius - pack_at(height + k);
    const FacePack change = growth - pack_at(rise + k);
    const FacePack before = then > 0 ? then : zero;
    const FacePack after = then + change > 0 ? then + change : zero;
    const FacePack deepening = before * after > 0 ? change : after - before;
    caps += growth * after * after +
            deepening * (cell.radius * (after + before) -
                         (after * after + after * before + before * before) * (1.0F / 3));
    const FacePack area = static_cast<float>(kPi / kCellFill) * after * (2 * radius - after);
    *reinterpret_cast<FacePack*>(gradient + k) = area * pack_at(slope + k);
  }
  const float sphere = growth * (4 * radius * cell.radius + (4.0F / 3) * growth * growth);
  return {radius, faces, static_cast<float>(kPi / kCellFill) * (sphere - sum_of_pack(caps))};
}

}  // namespace

int FaceBatch::measure(const Network& network, const std::vector<Quad>& displacement, int first) {
  first_face_ = network.cells[first].first_face;
  int end = first;
  int count = 0;
  while (end < static_cast<int>(network.cells.size()) && count < kFacesInBatch)
    count += network.cells[end++].faces;
  stride_ = count;
  values_.resize(static_cast<std::size_t>(kColumns) * count);
  with_face_packs([&](auto packs) {
    for (int c = first; c < end; ++c)
      gather(packs, network, floats(displacement), network.cells[c]);
  });
  place_planes(values_.data(), stride_, count);
  for (int c = first; c < end; ++c) measure_walls(network, displacement, network.cells[c]);
  return end;
}

template <class P>
void FaceBatch::gather(P /*packs*/, const CellMesh& mesh, const float* displacement,
                       const HomeCell& cell) {
  const Site own = mesh.sites[cell.slot / kQuad];
  const Quad own_move = at_slot(displacement, cell.slot);
  const float step = mesh.site_step;
  const float* sites = floats(mesh.sites);
  const unsigned* neighbours = &mesh.cell_neighbours[cell.first_face];
  float* first = of(cell, 0);
  const long stride = stride_;
  for (int k = 0, faces = cell.faces; k < faces; k += P::kWidth) {
    const auto site = P::gather_four(sites, neighbours + k);
    const auto move = P::gather_four(displacement, neighbours + k);
    for (int axis = 0; axis < 3; ++axis) {
      P::store(step * P::word_less(own.centre[axis], site[axis]),
               first + (kBranch + axis) * stride + k);
      P::store(own_move[axis] - move[axis], first + (kRelative + axis) * stride + k);
    }
    P::store(P::everywhere(own.solid_radius), first + kOwnRadius * stride + k);
    P::store(site[3], first + kOtherRadius * stride + k);
  }
}

void FaceBatch::measure_walls(const Network& network, const std::vector<Quad>& displacement,
                              const HomeCell& cell) {
  const double unit = network.length_unit;
  for (int w = 0; w < cell.walls; ++w) {
    const WallLink& link = network.cell_walls[cell.first_wall + w];
    const Touch touch = link.touch(network, displacement, cell.slot);
    const auto set = [&](int name, double value) { of(cell, name)[w] = static_cast<float>(value); };
    for (int axis = 0; axis < 3; ++axis) set(kNormal + axis, touch.normal[axis]);
    set(kCurvature, touch.concavity * unit);
    set(kHeight, link.yield_distance / unit);
    set(kRise, (touch.distance - link.yield_distance) / unit);
    set(kSlope, 1);
    set(kTravel, touch.travel);
  }
}

CellShape FaceBatch::fit(const HomeCell& cell, float solid_radius) {
  return fit_sphere(cell, solid_radius, of(cell, kHeight), of(cell, kRise), of(cell, kSlope),
                    of(cell, kGradient));
}

}  // namespace powderpress

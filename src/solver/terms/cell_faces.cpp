#include "solver/terms/cell_faces.h"

#include "solver/terms/network.h"
#include "support/vectorise.h"

namespace powderpress {
namespace {

using Column = FaceBatch::Name;
using CellPack = float __attribute__((vector_size(kCellsInGroup * sizeof(float))));

CellPack& pack_of(CellLanes<float>& lanes) { return *reinterpret_cast<CellPack*>(&lanes); }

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
    const Vec3f initial = vector(Column::kBranch);
    const Vec3f relative = vector(Column::kRelative);
    const Vec3f now = initial + relative;
    const float before = other_radius > 0 ? norm(initial) + kTiny<float> : kOutOfReach;
    const float growth = dot(relative, initial + now) / (norm(now) + before);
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

/// Takes each sphere a step on, to the one that follows from the faces which cut it. Returns
/// whether any has shrunk below its ceiling.
bool shrink_spheres(FaceBatch& batch, int faces, const CellLanes<float>& ceiling,
                    CellShapes& shapes) {
  const CellPack zero{};
  const CellPack radius = pack_of(shapes.radius);
  CellPack count{};
  CellPack heights{};
  for (int f = 0; f < faces; ++f) {
    const CellPack now = pack_of(batch[Column::kHeight][f]) + pack_of(batch[Column::kRise][f]);
    count += now < radius ? zero + 1 : zero;
    heights += now < radius ? now : zero;
  }
  pack_of(shapes.faces) = count;
  const CellLanes<float>& solid_radius = batch[Column::kOwnRadius][0];
  int shrunk = 0;
#pragma omp simd reduction(+ : shrunk)
  for (int lane = 0; lane < kCellsInGroup; ++lane) {
    const float next =
        next_cell_radius(ceiling[lane], shapes.faces[lane], heights[lane], solid_radius[lane]);
    shrunk += next < ceiling[lane] ? 1 : 0;
    shapes.radius[lane] = next;
  }
  return shrunk > 0;
}

/// What narrowing_height() adds to the caps of faces that are past the centre, or were in the
/// reference configuration.
CellPack widen_sunken_faces(FaceBatch& batch, int faces) {
  const CellPack zero{};
  CellPack cubes{};
  for (int f = 0; f < faces; ++f) {
    const CellPack height = pack_of(batch[Column::kHeight][f]);
    const CellPack rise = pack_of(batch[Column::kRise][f]);
    const CellPack before = height < 0 ? height : zero;
    const CellPack after = height + rise < 0 ? height + rise : zero;
    const CellPack change = before * after > 0 ? rise : after - before;
    cubes += change * (after * after + after * before + before * before);
    pack_of(batch[Column::kGradient][f]) +=
        static_cast<float>(kPi) * after * after * pack_of(batch[Column::kSlope][f]);
  }
  return cubes * (-1.0F / 3);
}

// The volume is a small difference of large terms, and a stiff cell needs it to seven digits. So it
// is the change since the reference configuration that is summed, in a form whose error shrinks
// with that change. For a cap of depth u, that of pi u^2 (X - u / 3). `shapes` comes with the radii
// of the reference configuration.
POWDERPRESS_KERNEL void fit_spheres(FaceBatch& batch, int faces, CellShapes& shapes) noexcept {
  // A step from any sphere ends no lower than the right one, so that of the reference configuration
  // saves those from the reach.
  const CellPack initial = pack_of(shapes.radius);
  CellLanes<float> ceiling;
  pack_of(ceiling) = static_cast<float>(kCellReach) * pack_of(batch[Column::kOwnRadius][0]);
  shrink_spheres(batch, faces, ceiling, shapes);
  while (shrink_spheres(batch, faces, ceiling = shapes.radius, shapes)) continue;

  const CellPack zero{};
  const CellPack radius = pack_of(shapes.radius);
  const CellPack growth = radius - initial;
  CellPack caps{};
  for (int f = 0; f < faces; ++f) {
    const CellPack then = initial - pack_of(batch[Column::kHeight][f]);
    const CellPack change = growth - pack_of(batch[Column::kRise][f]);
    const CellPack before = then > 0 ? then : zero;
    const CellPack after = then + change > 0 ? then + change : zero;
    const CellPack deepening = before * after > 0 ? change : after - before;
    caps += growth * after * after +
            deepening * (initial * (after + before) -
                         (after * after + after * before + before * before) * (1.0F / 3));
    const CellPack area = static_cast<float>(kPi) * after * (2 * radius - after);
    pack_of(batch[Column::kGradient][f]) = area * pack_of(batch[Column::kSlope][f]);
  }
  caps += widen_sunken_faces(batch, faces);
  const CellPack sphere = growth * (4 * radius * initial + (4.0F / 3) * growth * growth);
  pack_of(shapes.swelling) = static_cast<float>(kPi) * (sphere - caps);
}

// A wall has no other radius, and its plane does not bend.
POWDERPRESS_KERNEL void narrow_faces(float* values, long stride, int faces,
                                     const CellLanes<float> radius) noexcept {
  for (int f = 0; f < faces; ++f) {
    POWDERPRESS_INDEPENDENT
    for (int lane = 0; lane < kCellsInGroup; ++lane) {
      const auto at = [=](int name) -> float& {
        return values[name * stride + f * kCellsInGroup + lane];
      };
      const float height = at(Column::kHeight) + at(Column::kRise);
      const float bending = FacePlane(at(Column::kOwnRadius), at(Column::kOtherRadius))
                                .curvature(-1 / at(Column::kCurvature));
      at(Column::kNarrowing) =
          static_cast<float>(2 * kPi) * narrowing_height(height) * at(Column::kSlope) *
              at(Column::kSlope) -
          face_area(radius[lane], height) * (at(Column::kOtherRadius) > 0 ? bending : 0);
    }
  }
}

}  // namespace

void FaceBatch::find_narrowing(const CellShapes& shapes) {
  narrow_faces(floats(values_), static_cast<long>(faces_) * kCellsInGroup, faces_, shapes.radius);
}

CellShapes FaceBatch::measure(const Network& network, const std::vector<Quad>& displacement,
                              const CellGroup& group) {
  faces_ = group.faces();
  values_.resize(static_cast<std::size_t>(kFields) * faces_);
  with_cell_packs([&](auto packs) { gather(packs, network, floats(displacement), group); });
  place_planes(floats(values_), static_cast<long>(faces_) * kCellsInGroup, faces_ * kCellsInGroup);
  CellShapes shapes{};
  for (int lane = 0; lane < group.cells; ++lane) {
    const ReferenceCell& cell = network.cells[group.first_cell + lane];
    shapes.radius[lane] = cell.radius;
    if (cell.walls > 0) measure_walls(network, displacement, group.first_cell + lane);
  }
  fit_spheres(*this, faces_, shapes);
  return shapes;
}

template <class P>
void FaceBatch::gather(P /*packs*/, const CellMesh& mesh, const float* displacement,
                       const CellGroup& group) {
  const float step = mesh.site_step;
  const float* sites = floats(mesh.sites);
  const CellLanes<unsigned>* slots = &mesh.cell_slots[group.begin];
  const long faces = faces_;
  for (int lane = 0; lane < kCellsInGroup; lane += P::kWidth) {
    const auto own_site = P::gather_four(sites, &slots[faces][lane]);
    const auto own_move = P::gather_four(displacement, &slots[faces][lane]);
    for (int f = 0; f < faces; ++f) {
      const auto site = P::gather_four(sites, &slots[f][lane]);
      const auto move = P::gather_four(displacement, &slots[f][lane]);
      CellLanes<float>* face = &values_[f];
      for (int axis = 0; axis < 3; ++axis) {
        P::store(step * P::words_less(own_site[axis], site[axis]),
                 &face[(kBranch + axis) * faces][lane]);
        P::store(own_move[axis] - move[axis], &face[(kRelative + axis) * faces][lane]);
      }
      P::store(own_site[3], &face[kOwnRadius * faces][lane]);
      P::store(site[3], &face[kOtherRadius * faces][lane]);
    }
  }
}

void FaceBatch::measure_walls(const Network& network, const std::vector<Quad>& displacement,
                              int cell) {
  const double unit = network.length_unit;
  const unsigned slot = network.slot_of(cell, CellMesh::kOwn);
  for (int w = 0; w < network.cells[cell].walls; ++w) {
    const WallLink& link = network.cell_walls[network.cells[cell].first_wall + w];
    const Touch touch = link.touch(network, displacement, slot);
    const auto set = [&](int name, double value) {
      (*this)[name][w][cell % kCellsInGroup] = static_cast<float>(value);
    };
    for (int axis = 0; axis < 3; ++axis) set(kNormal + axis, touch.normal[axis]);
    set(kCurvature, touch.concavity * unit);
    set(kHeight, link.yield_distance / unit);
    set(kRise, (touch.distance - link.yield_distance) / unit);
    set(kSlope, 1);
    set(kTravel, touch.travel);
  }
}

}  // namespace powderpress

#include "state/wall_set.h"

#include "host/atom_access.h"
#include "host/mpi_communicator.h"
#include "walls/periodic.h"

namespace powderpress {
namespace {

/// A region that is exactly as long as a period and moves along it takes its cell with it.
RepeatingCell cell_of(const Shape& shape, const LAMMPS_NS::Domain& domain) {
  const double* h = domain.h;
  RepeatingCell cell{vec3(domain.boxlo),
                     {Vec3{h[0], 0, 0}, Vec3{h[5], h[1], 0}, Vec3{h[4], h[3], h[2]}}};
  const Vec3 shift = shape.origin(0);
  for (int axis = 0; axis < 3; ++axis) {
    cell.repeats[axis] = domain.periodicity[axis] != 0 && axis != shape.side().axis;
    if (!cell.repeats[axis] || shift[axis] == 0) continue;
    Bounds whole;
    for (const Bounds& part : room_of(shape).value_or(Room{}).parts) {
      whole.include(part.low);
      whole.include(part.high);
    }
    const double misfit = std::abs(whole.low[axis] - shift[axis] - domain.boxlo[axis]) +
                          std::abs(whole.high[axis] - shift[axis] - domain.boxhi[axis]);
    if (misfit < 1e-6 * domain.prd[axis]) cell.corner += shift[axis] * Vec3::unit(axis);
  }
  return cell;
}

}  // namespace

void WallSet::put_in_order() {
  sort_by([&](const PlacedWall& wall) { return lmp_->modify->find_fix(wall.fix_id()); });
}

int WallSet::index_of(const PlacedWall& wall) const {
  return static_cast<int>(std::find(all().begin(), all().end(), &wall) - all().begin());
}

PlacedWall* WallSet::named(const std::string& fix_id) const {
  const auto has_id = [&](const PlacedWall* wall) { return wall->fix_id() == fix_id; };
  const auto found = std::find_if(all().begin(), all().end(), has_id);
  return found == all().end() ? nullptr : *found;
}

std::vector<PlacedWall*> WallSet::named_next(Arguments& arguments) const {
  std::vector<PlacedWall*> walls;
  const auto is_next = [&](const PlacedWall* wall) { return arguments.accept(wall->fix_id()); };
  for (auto wall = all().begin();
       (wall = std::find_if(all().begin(), all().end(), is_next)) != all().end();) {
    walls.push_back(*wall);
  }
  return walls;
}

std::vector<Wall> WallSet::placed() const {
  std::vector<Wall> walls;
  walls.reserve(all().size());
  for (const PlacedWall* wall : all()) walls.push_back(wall->wall());
  return walls;
}

// Regions and meshes, those of punches included, are the walls that can end at a boundary.
std::vector<Wall> WallSet::current() const {
  std::vector<Wall> walls = placed();
  for (int w = 0; w < size() && norm(periods_of(lmp_)) > 0; ++w) {
    std::shared_ptr<const Shape>& shape = walls[w].shape;
    if (shape && (all()[w]->is_region() || all()[w]->is_mesh() || !shape->is_round()))
      shape = std::make_shared<PeriodicShape>(shape, cell_of(*shape, *lmp_->domain));
  }
  return walls;
}

WallSurvey* WallSet::survey_of(const PlacedWall& wall) const {
  return wall.is_region() ? &surveys_[wall.fix_id()] : nullptr;
}

void WallSet::locate_beds() const {
  const LAMMPS_NS::Atom& atom = *lmp_->atom;
  for (const PlacedWall* wall : all()) {
    WallSurvey* survey = survey_of(*wall);
    if (survey == nullptr) continue;
    Bounds own;
    std::array<double, 2> sums{};  // of particles and of their heights
    for (int i = 0; i < atom.nlocal; ++i) {
      if ((atom.mask[i] & wall->group()) == 0) continue;
      own.include(vec3(atom.x[i]));
      sums = {sums[0] + 1, sums[1] + atom.x[i][2]};
    }
    std::array ends{-own.low.x, -own.low.y, -own.low.z, own.high.x, own.high.y, own.high.z};
    MpiCommunicator ranks(lmp_->world);
    ranks.max(ends.data(), ends.size());
    ranks.sum_each(sums);
    survey->bed = {-vec3(ends.data()), vec3(&ends[3])};
    survey->mean_height = sums[0] > 0 ? std::optional(sums[1] / sums[0]) : std::nullopt;
  }
}

Tooling WallSet::tooling() const {
  std::vector<WallSurvey*> surveys;
  for (const PlacedWall* wall : all()) surveys.push_back(survey_of(*wall));
  const LAMMPS_NS::Domain& domain = *lmp_->domain;
  return {placed(), surveys, {vec3(domain.boxlo), vec3(domain.boxhi)}, periods_of(lmp_)};
}

Chamber WallSet::chamber() const {
  const Tooling found = tooling();
  Chamber chamber = found.chamber();
  chamber.renumber(found.owners());
  return chamber;
}

Chamber WallSet::chamber_without_regions() const {
  return {placed(), periods_of(lmp_), vec3(lmp_->domain->boxlo)};
}

PressReading WallSet::read(std::vector<WallLoad> loads, double solid_volume) const {
  const Tooling found = tooling();
  std::vector<double> on_ends;
  for (std::size_t w = loads.size(); w < found.walls().size(); ++w) {
    const Wall& end = found.walls()[w];
    const WallSurvey& survey = *survey_of(*all()[found.owners()[w]]);
    on_ends.push_back(survey.load_at(end.position, end.shape->side().facing));
  }
  if (!on_ends.empty()) MpiCommunicator(lmp_->world).sum_each(on_ends);
  return PressReading::of(found, std::move(loads), on_ends, solid_volume);
}

void WallSet::aim(const MaterialTable& materials) const {
  if (empty()) return;
  locate_beds();
  with_variables(lmp_, [&] {
    for (PlacedWall* wall : all())
      wall->aim(materials, wall->is_driven() ? wall->setting_for(wall->load(), chamber()) : 0);
  });
}

void WallSet::settle(WallRegistry& registry) const {
  std::vector<int> present;
  for (PlacedWall* wall : all()) {
    wall->settle(registry);
    present.push_back(wall->wall().id);
  }
  registry.keep_only(present);
}

}  // namespace powderpress

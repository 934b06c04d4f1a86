#include "styles/fill_epb.h"

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>
#include <tuple>

#include "atom.h"
#include "domain.h"
#include "fill/deposition.h"
#include "host/atom_access.h"
#include "host/mpi_communicator.h"
#include "library.h"
#include "state/powder.h"
#include "walls/punch.h"

namespace powderpress {
namespace {

constexpr const char* kFillName = "fill/epb";
constexpr Range kCountRange = Range::from(1).up_to(2e7);

SizeDistribution read_sieves(Arguments& arguments) {
  std::vector<double> openings{arguments.number("the finest sieve opening", kPositive)};
  std::vector<double> retained;
  do {
    retained.push_back(arguments.number("the mass on a sieve", kNonNegative));
    openings.push_back(arguments.number("the next sieve opening", Range::above(openings.back())));
  } while (arguments.next_is_number());
  return SizeDistribution::sieves(openings, retained);
}

SizeDistribution read_sizes(Arguments& arguments) {
  const auto length = [&](const char* name) { return arguments.number(name, kPositive); };
  if (arguments.accept("diameter")) return SizeDistribution::single(length("diameter"));
  if (arguments.accept("sieve")) return read_sieves(arguments);
  if (arguments.accept("uniform")) {
    const double smallest = length("the smallest diameter");
    return SizeDistribution::uniform(smallest, length("the largest diameter"));
  }
  if (arguments.accept("lognormal")) {
    const double median = length("D50");
    return SizeDistribution::log_normal(median, length("the geometric standard deviation"));
  }
  if (!arguments.accept("percentiles")) {
    arguments.reject_keyword("diameter, uniform, lognormal, percentiles or sieve");
  }
  const std::array sizes{length("D10"), length("D50"), length("D90")};
  return SizeDistribution::percentiles(sizes[0], sizes[1], sizes[2]);
}

}  // namespace

void FillEpb::command(int narg, char** arg) {
  Arguments arguments(lmp, kFillName, narg, arg);
  if (domain->box_exist == 0) arguments.reject("there is no simulation box yet");
  if (domain->dimension != 3) arguments.reject("dimension is 2 but must be 3");
  if (atom->radius_flag == 0 || atom->rmass_flag == 0)
    arguments.reject("it requires atom_style sphere");
  Random random(arguments.integer("the seed", Range::from(1)));
  std::vector<Wall> walls = read_walls(arguments);
  const bool stands_on_period = add_periodic_floor(walls);
  const bool by_mass = arguments.accept("mass");
  if (!by_mass && !arguments.accept("count"))
    arguments.reject_keyword("count, mass or a wall's ID");
  const double amount =
      by_mass ? arguments.number("mass", kPositive) : arguments.integer("count", kCountRange);

  checked(lmp, kFillName, [&] {
    std::vector<Ingredient> ingredients;
    do {
      ingredients.push_back(read_ingredient(arguments));
    } while (!arguments.done());
    const Blend blend(ingredients);
    const double count = by_mass ? std::round(blend.count_for(amount)) : amount;
    kCountRange.check("the number of particles in that mass", count);
    SharedFill fill(blend, static_cast<int>(count), random, MpiCommunicator(world));
    fill.deposit(walls, existing_spheres(), periodic_box(), random);
    check_fit(fill, stands_on_period);
    create_atoms(fill);
  });
}

// A mesh that is a closed body is filled itself, if nothing else holds the powder in.
std::vector<Wall> FillEpb::read_walls(Arguments& arguments) const {
  if (!arguments.accept("walls")) {
    if (domain->nonperiodic == 0) return {};
    arguments.reject_keyword("walls");
  }
  const std::vector<PlacedWall*> named = Powder::of(lmp)->walls.named_next(arguments);
  const auto outlines = [&] {
    std::vector<Wall> walls;
    walls.reserve(named.size());
    for (PlacedWall* wall : named) walls.push_back(wall->outline());
    return walls;
  };
  const auto mesh = std::find_if(named.begin(), named.end(), std::mem_fn(&PlacedWall::is_mesh));
  if (mesh != named.end() && !Chamber(outlines(), periodic_box().periods).footprint())
    (*mesh)->turn_inside_out();
  return outlines();
}

// The sides of a tilted box are not filled.
PeriodicBox FillEpb::periodic_box() const {
  const bool is_upright = domain->xy == 0 && domain->xz == 0 && domain->yz == 0;
  return {vec3(domain->boxlo), is_upright ? periods_of(lmp) : Vec3{}};
}

/// Returns whether it had to.
bool FillEpb::add_periodic_floor(std::vector<Wall>& walls) const {
  constexpr Side kFloor{2, 1};
  if (periodic_box().periods.z == 0 || Chamber(walls, {}).wall_at(kFloor) != Chamber::kAbsent)
    return false;
  Wall& floor = walls.emplace_back();
  floor.shape = std::make_shared<Plane>(kFloor);
  floor.position = domain->boxlo[2];
  return true;
}

Ingredient FillEpb::read_ingredient(Arguments& arguments) const {
  if (!arguments.accept("powder")) arguments.reject_keyword("powder");
  const int type = arguments.integer("the atom type", Range::from(1).up_to(atom->ntypes));
  const double fraction = arguments.number("the mass fraction", kNonNegative.up_to(1));
  if (!arguments.accept("density")) arguments.reject_keyword("density");
  const double density = arguments.number("density", kPositive);
  return {type, fraction, density * solid_share_of(type), read_sizes(arguments)};
}

// The pair style warns if it has another share by the time of the next run.
double FillEpb::solid_share_of(int type) const {
  const std::shared_ptr<Powder> powder = Powder::of(lmp);
  const bool has_types = !powder->pairs.empty() && powder->model().materials.types() >= type;
  const std::optional<Material> material =
      has_types ? powder->model().materials.material(type - 1) : std::nullopt;
  return powder->weighed_as.emplace(type, material ? material->solid_share() : 1)->second;
}

std::vector<Sphere> FillEpb::existing_spheres() const {
  std::vector<double> mine;
  for (int i = 0; i < atom->nlocal; ++i) {
    mine.insert(mine.end(), {atom->x[i][0], atom->x[i][1], atom->x[i][2], atom->radius[i]});
  }
  const std::vector<double> all = MpiCommunicator(world).gather_everywhere(mine);
  std::vector<Sphere> spheres;
  for (std::size_t k = 0; k < all.size(); k += 4) spheres.push_back({vec3(&all[k]), all[k + 3]});
  // An order that does not depend on the ranks, which is also the quickest to insert.
  std::sort(spheres.begin(), spheres.end(), [](const Sphere& a, const Sphere& b) {
    return std::tie(a.centre.z, a.centre.y, a.centre.x) <
           std::tie(b.centre.z, b.centre.y, b.centre.x);
  });
  return spheres;
}

void FillEpb::check_fit(SharedFill& fill, bool stands_on_period) const {
  std::array low{HUGE_VAL, HUGE_VAL, HUGE_VAL};
  std::array high{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
  for (int first = 0; first < fill.count(); first += SharedFill::kBatch) {
    for (const SharedFill::Particle& particle : fill.batch(first)) {
      for (int axis = 0; axis < 3; ++axis) {
        low[axis] = std::min(low[axis], particle.centre[axis]);
        high[axis] = std::max(high[axis], particle.centre[axis]);
      }
      if (stands_on_period) high[2] = std::max(high[2], particle.centre.z + particle.grain.radius);
    }
  }
  for (int axis = 0; axis < 3; ++axis) {
    if (low[axis] >= domain->boxlo[axis] && high[axis] < domain->boxhi[axis]) continue;
    fail(lmp, text(kFillName, ": the powder spans ", low[axis], " to ", high[axis], " along ",
                   "xyz"[axis], ", but the box only ", domain->boxlo[axis], " to ",
                   domain->boxhi[axis]));
  }
}

void FillEpb::create_atoms(SharedFill& fill) {
  const std::shared_ptr<Powder> powder = Powder::of(lmp);
  powder->keep_history();  // claims restart data
  powder->press.size_in_die.reset();
  powder->press.bookmark.reset();
  if (modify->nfix_restart_peratom > 0 && powder->histories.empty()) {
    fail(lmp,
         text(kFillName, ": cannot add atoms while per-atom data of a restart file is unclaimed"));
  }
  double largest_id = 0;
  for (int i = 0; i < atom->nlocal; ++i) largest_id = std::max<double>(largest_id, atom->tag[i]);
  const auto first_id =
      static_cast<LAMMPS_NS::tagint>(MpiCommunicator(world).max_of(largest_id)) + 1;

  double mass = 0;
  double top = -HUGE_VAL;
  for (int first = 0; first < fill.count(); first += SharedFill::kBatch) {
    const std::vector<SharedFill::Particle> batch = fill.batch(first);
    create_batch(batch, first_id + first);
    for (const auto& [grain, centre] : batch) {
      mass += grain.density * sphere_volume(grain.radius);
      top = std::max(top, centre.z + grain.radius);
    }
  }
  inform(lmp, text("Deposited ", fill.count(), " particles of mass ", mass, ", up to z = ", top));
}

// The library interface is the one way to make atoms that needs no uninstalled header.
void FillEpb::create_batch(const std::vector<SharedFill::Particle>& batch,
                           LAMMPS_NS::tagint first_id) {
  std::vector<LAMMPS_NS::tagint> ids(batch.size());
  std::iota(ids.begin(), ids.end(), first_id);
  std::vector<int> types;
  std::vector<double> coordinates;
  for (const auto& [grain, centre] : batch) {
    types.push_back(grain.type);
    coordinates.insert(coordinates.end(), {centre.x, centre.y, centre.z});
  }
  lammps_get_last_error_message(lmp, nullptr, 0);  // clears an error that a caller has caught
  const int first_local = atom->nlocal;
  const auto count = static_cast<int>(batch.size());
  lammps_create_atoms(lmp, count, ids.data(), types.data(), coordinates.data(), nullptr, nullptr,
                      0);
  if (lammps_has_error(lmp) != 0) rethrow_library_error(lmp);
  const double placed = MpiCommunicator(world).sum_of(atom->nlocal - first_local);
  if (placed != count) {
    fail(lmp, text(kFillName, ": only ", placed, " of ", count, " particles lie inside the box"));
  }
  for (int i = first_local; i < atom->nlocal; ++i) {
    const Grain& grain = batch[atom->tag[i] - first_id].grain;
    atom->radius[i] = grain.radius;
    atom->rmass[i] = grain.density * sphere_volume(grain.radius);
  }
}

}  // namespace powderpress

#include "bed_checks.h"

#include <array>

#include "atom.h"
#include "bed/validity.h"
#include "domain.h"
#include "fix_epb_powder.h"
#include "fix_wall_epb.h"
#include "update.h"

namespace powderpress {
namespace {

// Flats overlap each other long before this, but pressing a little past full density is a fair
// way to end a curve.
constexpr double kAbsurdDensity = 1.5;

constexpr std::array<char, 3> kAxisNames{'x', 'y', 'z'};

/// "atom 3 and atom 8", then `rest`; or nothing without a suspect.
template <class... Words>
std::optional<std::string> accuse(const FixEpbPowder& powder, const std::optional<Suspect>& suspect,
                                  const char* before_value, Words... after_value) {
  if (!suspect) return std::nullopt;
  const Bed& bed = powder.bed();
  const std::string partner = suspect->at_wall
                                  ? text("wall ", powder.wall_fixes()[suspect->partner]->id)
                                  : text("atom ", bed.id[suspect->partner]);
  return text("Atom ", bed.id[suspect->particle], " and ", partner, before_value, suspect->value,
              after_value...);
}

double enclosed_solid_volume(LAMMPS* lmp, const std::vector<Wall>& walls,
                             Communicator& communicator) {
  double volume = 0;
  for (int i = 0; i < lmp->atom->nlocal; ++i) {
    const auto acts = [&](const Wall& wall) { return (wall.group & lmp->atom->mask[i]) != 0; };
    if (std::all_of(walls.begin(), walls.end(), acts))
      volume += sphere_volume(lmp->atom->radius[i]);
  }
  return communicator.sum_of(volume);
}

}  // namespace

void BedChecks::check_start(FixEpbPowder& powder, const std::vector<bool>& wall_is_new) {
  const Suspects suspects = find_suspects(powder.bed(), powder.contact_set(), wall_is_new);
  fail_if_any(lmp_, accuse(powder, suspects.coincident, " have coincident centres (distance ",
                           "), so their contact has no direction"));
  const bool at_wall = suspects.engulfed && suspects.engulfed->at_wall;
  fail_if_any(lmp_, accuse(powder, suspects.engulfed, " overlap by ",
                           at_wall ? ": the particle is outside the wall"
                                   : ": one particle is inside the other"));
}

void BedChecks::check_images(FixEpbPowder& powder, double cutoff) {
  const Chamber walls_alone(powder.current_walls(), {});
  const std::optional<double> die = walls_alone.die_radius();
  // Each of two particles sinks into its wall by up to a quarter of its radius.
  const double needed = cutoff / 4;
  for (int axis = 0; axis < 3 && !warned_of_images_; ++axis) {
    const std::optional<double> span = axis < 2 && die ? 2 * *die : walls_alone.length(axis);
    const double period = lmp_->domain->prd[axis];
    if (lmp_->domain->periodicity[axis] == 0 || !span || period - *span >= needed) continue;
    warned_of_images_ = true;
    warn(lmp_, text("The walls are ", *span, " apart along ", kAxisNames[axis],
                    " in a periodic box of ", period, ", so particles may touch through them; ",
                    "use boundary f, or a box longer than ", *span + needed));
  }
}

void BedChecks::check_friction(FixEpbPowder& powder) {
  const Bed& bed = powder.bed();
  if (warned_of_rolling_ || !powder.is_quasistatic()) return;
  if (!bed.has_friction() || bed.materials->has_friction()) return;
  warned_of_rolling_ = true;
  warn(lmp_,
       "A wall has friction but the particles have none between them, so they will roll along it "
       "without drag; give pair_coeff a mu as well");
}

void BedChecks::check_chamber(FixEpbPowder& powder) {
  const std::vector<Wall> walls = powder.current_walls();
  const Chamber chamber = powder.chamber_of(walls);
  const std::string when = text(" at step ", lmp_->update->ntimestep);
  for (int axis = 0; axis < 3; ++axis) {
    if (chamber.length(axis).value_or(1) > 0) continue;
    fail(lmp_, text("Walls ", powder.wall_fixes()[chamber.wall_at({axis, 1})]->id, " and ",
                    powder.wall_fixes()[chamber.wall_at({axis, -1})]->id, " cross", when,
                    ": their gap along ", kAxisNames[axis], " is ", *chamber.length(axis)));
  }
  const std::optional<double> volume = chamber.volume();
  if (!volume) return;
  const double density = enclosed_solid_volume(lmp_, walls, powder.communicator()) / *volume;
  if (density > kAbsurdDensity) {
    fail(lmp_, text("The walls leave a relative density of ", density, when,
                    ", past what the contact law can describe (at most ", kAbsurdDensity, ")"));
  }
  if (density > 1 && !warned_of_density_) {
    warned_of_density_ = true;
    warn(lmp_, text("The relative density is ", density, when,
                    "; above 1 the contact law is outside its range of validity"));
  }
}

void BedChecks::check_step(FixEpbPowder& powder) {
  // In dynamics a particle may be deep in a wall for a moment, on its way back.
  const std::vector<bool> examine(powder.wall_fixes().size(), powder.is_quasistatic());
  const Suspects suspects = find_suspects(powder.bed(), powder.contact_set(), examine);
  const bool is_news = suspects.engulfed || (suspects.too_wide && !warned_of_width_);
  if (powder.communicator().max_of(is_news ? 1 : 0) == 0) return;

  const std::string when = text(" at step ", lmp_->update->ntimestep);
  fail_if_any(lmp_, accuse(powder, suspects.engulfed, " overlap by ", when,
                           ", more than a diameter: the bed is pressed past what the contact law "
                           "can describe"));
  warned_of_width_ = true;
  warn(lmp_, *first_message(lmp_, accuse(powder, suspects.too_wide, " have a contact radius of ",
                                         when, ", more than a particle's radius: the contact law ",
                                         "is outside its range of validity")));
}

void check_box(LAMMPS* lmp, double cutoff) {
  const LAMMPS_NS::Domain& domain = *lmp->domain;
  const double* h = domain.h_inv;  // the rows of the inverse cell matrix are normals over widths
  const std::array<Vec3, 3> rows{Vec3{h[0], h[5], h[4]}, Vec3{0, h[1], h[3]}, Vec3{0, 0, h[2]}};
  for (int axis = 0; axis < 3; ++axis) {
    const double width = 1 / norm(rows[axis]);
    if (domain.periodicity[axis] == 0 || width > 2 * cutoff) continue;
    fail(lmp, text("The periodic box is ", width, " wide along ", kAxisNames[axis],
                   ", too small for pair_style gran/epb: it must be wider than ", 2 * cutoff,
                   ", twice the largest cutoff"));
  }
}

}  // namespace powderpress

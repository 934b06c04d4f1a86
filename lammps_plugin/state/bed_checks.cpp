#include "state/bed_checks.h"

#include <algorithm>
#include <array>
#include <utility>

#include "atom.h"
#include "bed/scales.h"
#include "domain.h"
#include "host/atom_access.h"

namespace powderpress {
namespace {

// Flats overlap each other long before this, but pressing a little past full density is a fair
// way to end a curve.
constexpr double kAbsurdDensity = 1.5;

/// With pores, a density above one is the solid's elastic compression, which is taken as linear.
constexpr double kDensestSolid = 1.1;

constexpr std::array<char, 3> kAxisNames{'x', 'y', 'z'};

}  // namespace

std::string BedChecks::when() const { return text(" at step ", lmp_->update->ntimestep); }

/// "Atom 3 and atom 8", then the rest; or nothing without a suspect.
template <class... Words>
std::optional<std::string> BedChecks::accuse(const std::optional<Suspect>& suspect,
                                             const char* before_value, Words... after_value) const {
  if (!suspect) return std::nullopt;
  const Bed& bed = copy_.bed();
  const std::string partner = suspect->at_wall
                                  ? text("wall ", walls_.all()[suspect->partner]->fix_id())
                                  : text("atom ", bed.id[suspect->partner]);
  return text("Atom ", bed.id[suspect->particle], " and ", partner, before_value, suspect->value,
              after_value...);
}

void BedChecks::begin_run(bool is_quasistatic) {
  is_quasistatic_ = is_quasistatic;
  if (copy_.bed().materials->types() > 0) former_ = FormerBed(copy_.bed());
}

void BedChecks::check_history() {
  const Alteration found =
      std::exchange(former_, {}).compare(copy_.bed(), copy_.contacts(), ranks_);
  if (found.causes.empty()) return;
  warn(lmp_, text("The bed was pressed before a change of ", listed(found.causes, " and of "), ". ",
                  std::lround(found.flats),
                  " of its flats now act as if they had been made with the new value, so it may "
                  "shrink, swell or crack for no physical cause; make the change before pressing"));
}

/// In dynamics, a region that moves would have to be examined in every timestep.
Chamber BedChecks::watched_chamber() const {
  return is_quasistatic_ ? walls_.chamber() : walls_.chamber_without_regions();
}

void BedChecks::check_start() {
  std::vector<bool> is_new;
  for (const PlacedWall* wall : walls_.all()) is_new.push_back(wall->is_new());
  const Suspects suspects = find_suspects(copy_.bed(), copy_.contacts(), is_new);
  fail_if_any(lmp_, accuse(suspects.coincident, " have coincident centres (distance ",
                           "), so their contact has no direction"));
  const bool at_wall = suspects.engulfed && suspects.engulfed->at_wall;
  fail_if_any(lmp_, accuse(suspects.engulfed, " overlap by ",
                           at_wall ? ": the particle is outside the wall"
                                   : ": one particle is inside the other"));
}

void BedChecks::check_images(double cutoff) {
  const Chamber walls_alone(walls_.placed(), {});
  const bool has_die = walls_alone.wall_at(Chamber::kDie) != Chamber::kAbsent;
  // Each of two particles sinks into its wall by up to a quarter of its radius, and its cell
  // reaches as far again.
  const double needed = cutoff / (copy_.bed().materials->has_pores() ? 2 : 4);
  for (int axis = 0; axis < 3 && !warned_of_images_; ++axis) {
    const std::optional<double> span =
        axis < 2 && has_die ? walls_alone.footprint()->sides()[axis] : walls_alone.length(axis);
    const double period = lmp_->domain->prd[axis];
    if (lmp_->domain->periodicity[axis] == 0 || !span || period - *span >= needed) continue;
    warned_of_images_ = true;
    warn(lmp_, text("The walls are ", *span, " apart along ", kAxisNames[axis],
                    " in a periodic box of ", period, ", so particles may touch through them; ",
                    "use boundary f, or a box longer than ", *span + needed));
  }
}

void BedChecks::check_friction() {
  const Bed& bed = copy_.bed();
  if (warned_of_smooth_powder_ || bed.materials->has_friction() ||
      !bed.has_wall_that([](const Interface& each) { return each.friction > 0; }) ||
      bed.resists_rolling())
    return;
  warned_of_smooth_powder_ = true;
  warn(lmp_,
       "A wall has friction but the particles have none between them, so they will roll along it "
       "without drag; give pair_coeff a mu as well");
}

void BedChecks::check_tooling(double cutoff) {
  const Chamber chamber = walls_.chamber();
  const auto warn_once = [&](const std::optional<std::string>& message) {
    if (message && tooling_warnings_.insert(*message).second) warn(lmp_, *message);
  };
  for (const std::string& misfit : misfits_of_regions(cutoff)) warn_once(misfit);
  for (const Side side : {Chamber::kLower, Chamber::kUpper}) {
    if (chamber.wall_at(side) != Chamber::kAbsent && chamber.footprint())
      warn_once(misfit_of_punch(chamber, side));
  }
  for (const Side side : {Side{0, 1}, Side{0, -1}, Side{1, 1}, Side{1, -1}}) {
    if (chamber.wall_at(side) != Chamber::kAbsent && chamber.area(side))
      warn_once(misfit_of_punch(chamber, side));
  }
  for (int w = 0; w < walls_.size(); ++w) {
    const PlacedWall& wall = *walls_.all()[w];
    const bool is_die = w == chamber.wall_at(Chamber::kDie) || w == chamber.lying_die();
    if (!wall.wall().shape->is_thin() || is_die || !chamber.volume()) continue;
    warn_once(
        text("The mesh of wall ", wall.fix_id(),
             " is not the die, so densities and pressures do "
             "not allow for the room that it takes; a core rod counts if it is in the die's file"));
  }
}

std::vector<std::string> BedChecks::misfits_of_regions(double cutoff) const {
  const Tooling tooling = walls_.tooling();
  const Chamber chamber = tooling.chamber();
  const auto owner_of = [&](int w) -> const PlacedWall& {
    return *walls_.all()[tooling.owners()[w]];
  };
  std::vector<std::string> misfits;
  for (const int w : tooling.intruders()) {
    if (chamber.volume() || is_quasistatic_)
      misfits.push_back(describe_intruder(owner_of(w), chamber.volume().has_value()));
  }
  for (int end = walls_.size(); end < static_cast<int>(tooling.walls().size()); ++end) {
    const Wall& own = tooling.walls()[end];
    const Side side = own.shape->side();
    const Bounds& bed = walls_.survey_of(owner_of(end))->bed;
    if (std::abs((side.facing > 0 ? bed.low.z : bed.high.z) - own.position) > cutoff) continue;
    for (int w = 0; w < end; ++w) {
      const Wall& other = tooling.walls()[w];
      if (other.shape->side().axis != 2 || std::abs(other.position - own.position) > cutoff / 10)
        continue;
      misfits.push_back(text("Walls ", owner_of(w).fix_id(), " and ", owner_of(end).fix_id(),
                             " both close the chamber at z = ", other.position,
                             ", so the powder meets two walls there, and their forces are added; "
                             "extend the die's region beyond the punch"));
    }
  }
  return misfits;
}

std::optional<std::string> BedChecks::misfit_of_punch(const Chamber& chamber, Side side) const {
  constexpr double kLeastCover = 0.95;
  const PlacedWall& punch = *walls_.all()[chamber.wall_at(side)];
  if (!punch.wall().shape->is_round() && chamber.share_covered(side) < kLeastCover) {
    return text("The mesh of wall ", punch.fix_id(), " covers only ",
                std::floor(100 * chamber.share_covered(side)),
                " % of the die's cross-section, so powder may pass it and the density is in doubt; "
                "check its scale and its shift");
  }
  if (chamber.bore() == nullptr) return std::nullopt;
  const PlacedWall& die = *walls_.all()[chamber.wall_at(Chamber::kDie)];
  if (die.is_region()) return std::nullopt;
  const Vec3 middle = chamber.footprint()->centre();
  std::vector<Touch> ends;
  die.wall().shape->find_obstacles({middle.x, middle.y, punch.wall().position}, 0,
                                   1e-3 * chamber.footprint()->longest_side(), ends);
  const auto is_level = [&](const Touch& end) { return std::abs(end.normal.z) > 0.9; };
  if (std::none_of(ends.begin(), ends.end(), is_level)) return std::nullopt;
  return text("The mesh of wall ", die.fix_id(), " is closed where wall ", punch.fix_id(),
              " stands, so both bear the powder there; shift the mesh to clear the punch");
}

std::optional<double> BedChecks::density() {
  const std::optional<double> volume = watched_chamber().volume();
  if (!volume) return std::nullopt;
  const LAMMPS_NS::Atom& atom = *lmp_->atom;
  int groups = 0;
  for (const PlacedWall* wall : walls_.all()) groups |= wall->wall().group;
  double solid = 0;
  for (int i = 0; i < atom.nlocal; ++i) {
    if ((atom.mask[i] & groups) == groups)
      solid += copy_.bed().materials->solid_volume(atom.type[i] - 1, atom.radius[i]);
  }
  return ranks_.sum_of(solid) / *volume;
}

/// Under a given load, it is the material that is at fault and not the stroke.
std::string BedChecks::cause_of_crushing() {
  const auto is_loaded = [](const PlacedWall* wall) { return wall->wall().load.has_value(); };
  const auto loaded = std::find_if(walls_.all().begin(), walls_.all().end(), is_loaded);
  if (loaded == walls_.all().end()) return "";
  const char* opening =
      walls_.chamber().footprint() ? ". " : ". Either the bed gave way to the sides, or ";
  if (all_have_pores())
    return text(opening, "bulk is too low for the load on wall ", (*loaded)->fix_id());
  const double kappa = Scales::of(copy_.bed(), ranks_).kappa * pressure_unit(lmp_);
  return text(opening, "kappa (", kappa, ") is too low for the load on wall ", (*loaded)->fix_id(),
              ": the pair law alone does not stiffen as the pores close, so add pores yes to "
              "pair_coeff");
}

/// In a blend with pores, it is the particles without them that give way.
std::string BedChecks::lack_of_cell(const std::optional<Suspect>& suspect) const {
  const Bed& bed = copy_.bed();
  if (!suspect || !bed.materials->has_pores()) return "";
  for (const int i : {suspect->particle, suspect->at_wall ? suspect->particle : suspect->partner}) {
    if (bed.materials->pores(bed.type[i]) != nullptr) continue;
    return text(". Atom ", bed.id[i], " has no cell to keep its volume; add pores yes to the ",
                "pair_coeff of type ", bed.type[i] + 1);
  }
  return "";
}

bool BedChecks::all_have_pores() const {
  const MaterialTable& materials = *copy_.bed().materials;
  for (int type = 0; type < materials.types(); ++type) {
    if (materials.material(type) && materials.pores(type) == nullptr) return false;
  }
  return true;
}

bool BedChecks::has_overflowed(const Chamber& chamber) const {
  if (!chamber.footprint() || chamber.wall_at(Chamber::kDie) == Chamber::kAbsent) return false;
  const PlacedWall& die = *walls_.all()[chamber.wall_at(Chamber::kDie)];
  return BedExtent(lmp_, die.group()).touching(Chamber::kUpper) > die.wall().shape->top();
}

std::optional<std::string> BedChecks::chamber_fault() {
  const Chamber chamber = watched_chamber();
  for (int axis = 0; axis < 3; ++axis) {
    if (chamber.length(axis).value_or(1) > 0) continue;
    return text("Walls ", walls_.all()[chamber.wall_at({axis, 1})]->fix_id(), " and ",
                walls_.all()[chamber.wall_at({axis, -1})]->fix_id(), " cross", when(),
                ": their gap along ", kAxisNames[axis], " is ", *chamber.length(axis),
                cause_of_crushing());
  }
  const double found = density().value_or(0);
  const double valid = all_have_pores() ? kDensestSolid : 1;
  if (found > valid && !std::exchange(warned_of_density_, true)) {
    warn(lmp_, text("The relative density is ", found, when(), "; above ", valid,
                    " the contact law is outside its range of validity",
                    all_have_pores() ? "" : "; with pores yes in pair_coeff, a dense bed resists"));
  }
  if (found <= kAbsurdDensity) return std::nullopt;
  if (has_overflowed(chamber)) {
    return text("The walls leave a relative density of ", found, when(),
                ", as the powder has left the die over its top");
  }
  return text(walls_.empty() ? "The box leaves" : "The walls leave", " a relative density of ",
              found, when(), ", past what the contact law can describe (at most ", kAbsurdDensity,
              ")", cause_of_crushing());
}

void BedChecks::check_chamber() {
  if (const std::optional<std::string> fault = chamber_fault()) fail(lmp_, *fault);
}

void BedChecks::check_contacts(bool is_quasistatic) {
  // In dynamics a particle may be deep in a wall for a moment, on its way back.
  const std::vector<bool> examine(walls_.size(), is_quasistatic);
  const Suspects suspects = find_suspects(copy_.bed(), copy_.contacts(), examine);
  const bool is_news =
      suspects.engulfed || suspects.squeezed_out || (suspects.too_wide && !warned_of_width_);
  if (ranks_.max_of(is_news ? 1 : 0) == 0) return;

  fail_if_any(lmp_, accuse(suspects.engulfed, " overlap by ", when(),
                           ", more than a diameter: the bed is pressed past what the contact law "
                           "can describe",
                           cause_of_crushing(), lack_of_cell(suspects.engulfed)));
  fail_if_any(lmp_,
              accuse(suspects.squeezed_out, " overlap by ", when(),
                     ", so the centre is well behind the wall: the bed is pressed past what the "
                     "contact law can describe, as that particle's material is too soft for the "
                     "load",
                     lack_of_cell(suspects.squeezed_out)));
  warned_of_width_ = true;
  warn(lmp_, *first_message(lmp_, accuse(suspects.too_wide, " have a contact radius of ", when(),
                                         ", more than a particle's radius: the contact law ",
                                         "is outside its range of validity")));
}

void BedChecks::check_atoms(const PairModel& model) {
  const LAMMPS_NS::Atom& atom = *lmp_->atom;
  std::optional<std::string> complaint;
  for (int i = 0; i < atom.nlocal && !complaint; ++i) {
    const double allowed = model.largest_radius[atom.type[i] - 1];
    if (!std::isfinite(squared_norm(vec3(atom.x[i])))) {
      complaint = text("The position of atom ", atom.tag[i], " is not finite", when());
    } else if (atom.radius[i] > allowed && model.materials.material(atom.type[i] - 1)) {
      complaint =
          text("pair_style gran/epb: the radius of atom ", atom.tag[i], " has grown to ",
               atom.radius[i], ", past the ", allowed,
               " that the neighbour lists were set up for; grow particles between runs, with set");
    }
  }
  fail_if_any(lmp_, complaint);
}

std::string describe_intruder(const PlacedWall& wall, bool has_volume) {
  return text(
      "The region of wall ", wall.fix_id(),
      " stands in the chamber and is neither its die nor a flat punch, so ",
      has_volume ? "densities and pressures do not allow for the room that it takes"
                 : "there is no density",
      "; make a core rod part of the die with region intersect, and write a shaped punch as "
      "zlo or zhi with cap, bevel or mesh");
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

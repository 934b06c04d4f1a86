#include "pressing/crush.h"

#include <algorithm>

#include "atom.h"
#include "group.h"
#include "host/atom_access.h"
#include "host/output_file.h"
#include "pressing/unload.h"

namespace powderpress {
namespace {

constexpr const char* kTabletGroup = "epb_tablet";
constexpr std::array<const char*, 2> kPlatens{"epb_left", "epb_right"};

/// If the largest body has less of the powder than this, there is no tablet to speak of.
constexpr double kLeastTablet = 0.5;

}  // namespace

Crush::Crush(Arguments& arguments) : Stage(arguments.lammps(), "diametral") {
  while (!arguments.done()) {
    if (arguments.accept("squeeze")) {
      most_squeeze_ = arguments.number("squeeze", kPositive.up_to(0.5));
    } else if (arguments.accept("mu")) {
      friction_ = arguments.number("mu", kNonNegative);
    } else {
      read_common_keyword(arguments, "squeeze, mu or ");
    }
  }
}

std::string Crush::task() const { return text("crush ", most_squeeze_, " ", friction_); }

void Crush::archive_own(Archive& numbers) { numbers(chips_, crushing_); }

void Crush::prepare_to_go_on() {
  for (PlacedWall* wall : powder_->walls.all()) {
    if (std::count(kPlatens.begin(), kPlatens.end(), wall->fix_id()) == 0) wall->withdraw();
  }
  for (std::size_t k = 0; k < kPlatens.size(); ++k) {
    platens_[k] = powder_->walls.named(kPlatens[k]);
    if (platens_[k] == nullptr) stop(text("the test cannot go on without fix ", kPlatens[k]));
    hold(*platens_[k]);
  }
  group_ = platens_[0]->group();
}

bool Crush::lead_up() {
  for (PlacedWall* wall : powder_->walls.all()) {
    if (wall->is_region())
      stop(text("crush cannot take wall ", wall->fix_id(), " away, as it is a region; unfix it"));
    if (!wall->is_withdrawn()) hold(*wall);
  }
  survey();
  return free_tablet();
}

void Crush::prepare() {
  group_tablet();
  for (PlacedWall* wall : powder_->walls.all()) wall->withdraw();
  add_platens();
}

/// Taking a loaded wall away at once would tear bonds that a gradual release leaves whole.
bool Crush::free_tablet() {
  std::vector<PlacedWall*> holding;
  for (PlacedWall* wall : powder_->walls.all()) {
    if (wall->is_mesh() && !wall->is_withdrawn() && !wall->has_let_go() && force_on(*wall) > 0)
      stop(text("wall ", wall->fix_id(), " is a mesh that still holds the tablet; eject it first"));
    const bool may_hold = !wall->is_withdrawn() && !wall->has_let_go() && wall->side().facing < 0;
    if (may_hold && force_on(*wall) > 0) holding.push_back(wall);
  }
  return holding.empty() || Unload(lmp_, holding).run();
}

void Crush::group_tablet() {
  const Bed& bed = powder_->bed();
  const auto first_ghost = powder_->history().origin.begin() + bed.owned;
  const std::vector<GhostOrigin> origins(first_ghost, first_ghost + lmp_->atom->nghost);
  const std::vector<bool> belongs =
      find_tablet(bed, powder_->contact_set(), origins, powder_->communicator());
  group_ = lmp_->group->bitmask[lmp_->group->find_or_create(kTabletGroup)];
  for (int i = 0; i < bed.owned; ++i)
    lmp_->atom->mask[i] = (lmp_->atom->mask[i] & ~group_) | (belongs[i] ? group_ : 0);
}

void Crush::add_platens() {
  const BedExtent tablet(lmp_, group_);
  for (std::size_t k = 0; k < kPlatens.size(); ++k) {
    const double touching = tablet.touching({0, k == 0 ? 1 : -1}).value();
    const std::string fix =
        text(kPlatens[k], " ", kTabletGroup, " wall/epb ", k == 0 ? "xlo " : "xhi ",
             digits(touching), " mu ", digits(friction_));
    command("fix " + fix);
    platens_[k] = powder_->walls.named(kPlatens[k]);
    platens_[k]->begin_takeover();
    platens_[k]->set_own_fix(fix);
    platens_[k]->put_at(touching, registry());
  }
}

BondCount Crush::bonds(double y) const {
  return BondCount::of(powder_->bed(), powder_->contact_set(), group_, y, powder_->communicator());
}

void Crush::plan_step() {
  if (!crushing_) {
    const TabletShape shape = TabletShape::of(powder_->bed(), group_, powder_->communicator());
    chips_ = 1 - shape.volume /
                     TabletShape::of(powder_->bed(), kAllAtoms, powder_->communicator()).volume;
    if (1 - chips_ < kLeastTablet) {
      stop(text("there is no tablet to crush: the largest bonded body has ", 1 - chips_,
                " of the powder"));
    }
    crushing_.emplace(shape, bonds(shape.centre.y), most_squeeze_);
  }
  const double closing = crushing_->plan();
  for (PlacedWall* platen : platens_)
    platen->steer_to(platen->wall().position + platen->side().facing * closing / 2);
}

double Crush::force() { return force_on(*platens_[1]); }

bool Crush::observe() {
  const TabletShape now = TabletShape::of(powder_->bed(), group_, powder_->communicator());
  crushing_->observe(force(), now, bonds(now.centre.y).all);
  return crushing_->verdict() != Crushing::Verdict::kOpen;
}

std::vector<Stage::Column> Crush::progress() {
  return {{"Squeeze", crushing_->squeeze()}, {"Force", force()}, {"Damage", crushing_->damage()}};
}

void Crush::report() {
  const bool has_cracked = crushing_->verdict() == Crushing::Verdict::kCracked;
  const TabletShape& shape = crushing_->start();
  const auto [diameter, thickness, overall] = powder_->press.size_in_die.value_or(
      TabletSize{shape.diameter(), shape.thickness(), shape.thickness()});
  publish("diameter", diameter, "Diameter", kLength);
  publish_thickness(overall, thickness, "Mean thickness, with the cups spread over it");
  publish("chips", chips_, "Chips and loose powder", kShare);
  publish("cracked", has_cracked ? 1 : 0);
  publish("peak_force", crushing_->peak_force());
  const double breaking = has_cracked ? crushing_->peak_force() : 0;
  publish("breaking_force", breaking, has_cracked ? "Breaking force" : "", kForce);
  publish("strength", diametral_stress(breaking, diameter, thickness) * pressure_unit(lmp_),
          has_cracked ? "Tensile strength" : "", kPressure);
  if (has_cracked && !powder_->press.was_die_round) {
    warn(lmp_, text(kName,
                    ": the tablet is not round, so its diameter and strength are those of a "
                    "disc of its size; the breaking force holds as it is"));
  }
  if (has_cracked) return;
  const bool has_toppled = crushing_->verdict() == Crushing::Verdict::kToppled;
  warn(lmp_, text(kName, ": the tablet ", has_toppled ? "toppled" : "flattened",
                  " without cracking, under a force of up to ", crushing_->peak_force(),
                  ", so it has no strength to report",
                  has_toppled ? "; make it thicker, or give the platens a mu" : ""));
}

}  // namespace powderpress

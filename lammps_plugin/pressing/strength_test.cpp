#include "pressing/strength_test.h"

#include <iomanip>

#include "atom.h"
#include "group.h"
#include "host/atom_access.h"
#include "pressing/unload.h"
#include "recording/measurements.h"

namespace powderpress {

bool StrengthTest::lead_up() {
  for (PlacedWall* wall : powder_->walls.all()) {
    if (wall->is_region()) {
      stop(text("a test of strength cannot take wall ", wall->fix_id(),
                " away, as it is a region; unfix it"));
    }
    if (!wall->is_withdrawn()) hold(*wall);
  }
  survey();
  return free_tablet();
}

/// Taking a loaded wall away at once would tear bonds that a gradual release leaves whole.
bool StrengthTest::free_tablet() {
  std::vector<PlacedWall*> holding;
  for (PlacedWall* wall : powder_->walls.all()) {
    if (wall->is_mesh() && !wall->is_withdrawn() && !wall->has_let_go() && force_on(*wall) > 0)
      stop(text("wall ", wall->fix_id(), " is a mesh that still holds the tablet; eject it first"));
    const bool may_hold = !wall->is_withdrawn() && !wall->has_let_go() && wall->side().facing < 0;
    if (may_hold && force_on(*wall) > 0) holding.push_back(wall);
  }
  return holding.empty() || Unload(lmp_, holding).run();
}

void StrengthTest::single_out_tablet() {
  const Bed& bed = powder_->bed();
  const std::vector<bool> belongs =
      find_tablet(bed, powder_->contact_set(), powder_->ghost_origins(), powder_->communicator());
  find_group();
  for (int i = 0; i < bed.owned; ++i)
    lmp_->atom->mask[i] = (lmp_->atom->mask[i] & ~group_) | (belongs[i] ? group_ : 0);
  withdraw_walls();
}

void StrengthTest::withdraw_walls() const {
  for (PlacedWall* wall : powder_->walls.all()) wall->withdraw();
}

void StrengthTest::find_group() {
  group_ = lmp_->group->bitmask[lmp_->group->find_or_create(kTabletGroup)];
}

TabletShape StrengthTest::shape() const {
  return TabletShape::of(powder_->bed(), group_, powder_->communicator());
}

BondCount StrengthTest::bonds(double y) const {
  return BondCount::of(powder_->bed(), powder_->contact_set(), group_, y, powder_->communicator());
}

void StrengthTest::weigh_chips() {
  const TabletShape all = TabletShape::of(powder_->bed(), kAllAtoms, powder_->communicator());
  chips_ = 1 - shape().volume / all.volume;
}

bool StrengthTest::is_heap() const { return 1 - chips_ < kLeastTablet; }

bool StrengthTest::publish_strength(const Peak& peak) {
  const bool is_measured =
      !is_heap() && is_measurable(peak.tension, bonds(), read_damage(*powder_));
  const bool has_strength = is_measured && peak.has_broken;
  publish("chips", chips_, "Chips and loose powder", kShare);
  publish("cracked", has_strength ? 1 : 0);
  publish("peak_force", peak.force);
  publish("breaking_force", has_strength ? peak.force : 0, has_strength ? "Breaking force" : "",
          kForce);
  const double strength = has_strength ? peak.force / peak.section * pressure_unit(lmp_) : 0;
  powder_->press.finding = {strength, is_measured};
  publish("strength", strength, has_strength ? "Tensile strength" : "", kPressure);
  publish("measurable", is_measured ? 1 : 0);
  if (is_measured) return true;
  warn(lmp_, text(kName, ": the tablet has no measurable strength, as ",
                  is_heap() ? text("its largest bonded body has only ", std::setprecision(2),
                                   100 * (1 - chips_), " % of the powder")
                            : "it bears no more than a few of its bonds would"));
  return false;
}

}  // namespace powderpress

#include "pressing/crush.h"

#include <algorithm>

#include "host/output_file.h"

namespace powderpress {
namespace {

constexpr std::array<const char*, 2> kPlatens{"epb_left", "epb_right"};

}  // namespace

Crush::Crush(Arguments& arguments) : StrengthTest(arguments.lammps(), "diametral") {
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

void Crush::archive_own(Archive& numbers) {
  numbers(chips_, crushing_);
  numbers.if_stored(upright_);
}

void Crush::prepare_to_go_on() {
  for (PlacedWall* wall : powder_->walls.all()) {
    if (std::count(kPlatens.begin(), kPlatens.end(), wall->fix_id()) == 0) wall->withdraw();
  }
  for (std::size_t k = 0; k < kPlatens.size(); ++k) {
    platens_[k] = powder_->walls.named(kPlatens[k]);
    if (platens_[k] == nullptr) stop(text("the test cannot go on without fix ", kPlatens[k]));
    hold(*platens_[k]);
  }
  find_group();
}

void Crush::prepare() {
  single_out_tablet();
  add_platens();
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

void Crush::plan_step() {
  if (!crushing_) {
    weigh_chips();
    const TabletShape start = shape();
    crushing_.emplace(start, bonds(start.centre.y), most_squeeze_);
    upright_ = upright_middle(powder_->bed(), start, length_scale(), powder_->communicator());
  }
  const double closing = crushing_->plan();
  for (PlacedWall* platen : platens_)
    platen->steer_to(platen->wall().position + platen->side().facing * closing / 2);
}

double Crush::force() { return force_on(*platens_[1]); }

bool Crush::observe() {
  const TabletShape now = shape();
  crushing_->observe(force(), now, bonds(now.centre.y).all);
  return is_heap() || crushing_->verdict() != Crushing::Verdict::kOpen;
}

std::vector<Stage::Column> Crush::progress() {
  return {{"Squeeze", crushing_->squeeze()}, {"Force", force()}, {"Damage", crushing_->damage()}};
}

void Crush::report() {
  const TabletShape& start = crushing_->start();
  const auto [diameter, thickness, overall] = powder_->press.size_in_die.value_or(
      TabletSize{start.diameter(), start.thickness(), start.thickness()});
  const TabletOutline outline = powder_->press.outline.value_or(
      TabletOutline::of(diameter, diameter, overall, 2 * thickness - overall, thickness));
  publish("diameter", diameter, "Diameter", kLength);
  publish_thickness(overall, thickness, "Mean thickness, with the cups spread over it");
  const bool has_cracked = crushing_->verdict() == Crushing::Verdict::kCracked;
  const Peak peak{crushing_->peak_force(), parting_force(crushing_->peak_force()),
                  outline.section(), has_cracked};
  if (!publish_strength(peak)) return;
  if (has_cracked) return warn_of_shape(outline);
  const bool has_toppled = crushing_->verdict() == Crushing::Verdict::kToppled;
  warn(lmp_, text(kName, ": the tablet ", has_toppled ? "toppled" : "flattened",
                  " without cracking, under a force of up to ", crushing_->peak_force(),
                  ", so this test gives it no strength; press/epb pull x breaks every tablet"));
}

void Crush::warn_of_shape(const TabletOutline& outline) const {
  const std::optional<std::string> doubt =
      powder_->press.has_known_shape
          ? outline.doubt()
          : "it is not round, oval or oblong, and has the formula of a disc of its size";
  if (!doubt) return;
  warn(lmp_, text(kName, ": the tablet's strength is in doubt, as ", *doubt,
                  "; the breaking force holds as it is, and pull needs no such formula"));
}

}  // namespace powderpress

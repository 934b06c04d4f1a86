#include "solver/serial_host.h"

#include <algorithm>
#include <utility>

#include "bed/cells.h"
#include "bed/commit.h"
#include "walls/chamber.h"

namespace powderpress {

SerialHost::SerialHost(MaterialTable materials, ContactLaw law)
    : materials_(std::move(materials)), law_(std::move(law)) {
  bed_.materials = &materials_;
  bed_.law = &law_;
}

int SerialHost::add_particle(const Vec3& centre, double radius, int type, Freedom freedom,
                             const Vec3& body_force) {
  const int index = bed_.owned++;
  bed_.configuration.position.push_back(centre);
  bed_.configuration.radius.push_back(radius);
  bed_.type.push_back(type);
  bed_.groups.push_back(1);
  bed_.key.push_back(index + 1);
  bed_.id.push_back(index + 1);
  bed_.unwrapping.emplace_back();
  bed_.memory = &memory_.emplace_back() - index;
  loading_.freedom.push_back(freedom);
  loading_.body_force.push_back(body_force);
  return index;
}

int SerialHost::add_wall(std::shared_ptr<const Shape> shape, double position,
                         const Coating& coating) {
  const auto index = static_cast<int>(targets_.size());
  bed_.configuration.walls.push_back(
      {index, std::move(shape), position, 1, materials_.against_wall(coating), std::nullopt});
  targets_.push_back(position);
  turns_.push_back(0);
  return index;
}

SolverReport SerialHost::drive(const StepSettings& settings, StepController* controller) {
  if (controller != nullptr) controller->plan_step();
  bed_.set_least_length_scale(
      least_length_scale_of(bed_.configuration.radius.data(), bed_.owned, communicator_));
  if (bed_.has_friction()) {
    refresh();
    anchor_new_contacts(bed_, contact_set_);
  }
  committed_ = bed_.configuration;
  progress_ = committed_progress_ = 0;
  starts_.clear();
  for (const Wall& wall : committed_.walls) starts_.push_back(wall.position);
  drive_step(*this, stepper_, settings, controller, report_);
  if (report_.outcome.converged || settings.goes_on_after_failure) {
    commit_part();
    if (controller != nullptr) controller->end_step();
  } else {
    roll_back();
  }
  return report_;
}

ContactSet SerialHost::contacts() {
  ContactSet contacts;
  collect(contacts);
  return contacts;
}

void SerialHost::refresh() { collect(contact_set_); }

void SerialHost::collect(ContactSet& contacts) {
  bed_.configuration.rotation.resize(bed_.has_friction() ? bed_.owned : 0);
  contacts.collect(bed_);
  press_cells(bed_, contacts, bed_.configuration);
}

void SerialHost::set_progress(double fraction) {
  for (std::size_t w = 0; w < targets_.size(); ++w) {
    Wall& wall = bed_.configuration.walls[w];
    if (!wall.load) wall.position = targets_[w] + (1 - fraction) * (starts_[w] - targets_[w]);
    wall.turned += (fraction - progress_) * turns_[w];
  }
  progress_ = fraction;
}

double SerialHost::advance_in_radii() {
  double advance = 0;
  for (std::size_t w = 0; w < targets_.size(); ++w) {
    const Wall& wall = bed_.configuration.walls[w];
    if (!wall.load)
      advance = std::max(advance, wall.shape->side().facing * (targets_[w] - starts_[w]));
  }
  return advance / Scales::of(bed_, communicator_).length_scale();
}

bool SerialHost::is_confined() const {
  return Chamber(bed_.configuration.walls, {}).volume().has_value();
}

void SerialHost::commit_part() {
  refresh();
  commit_history(bed_, contact_set_);
  bed_.configuration.reset_turns();
  committed_ = bed_.configuration;
  committed_progress_ = progress_;
}

void SerialHost::roll_back() {
  bed_.configuration = committed_;
  progress_ = committed_progress_;
  for (ContactMemory& memory : memory_) memory.roll_back();
}

}  // namespace powderpress

#include "solver/serial_host.h"

#include <algorithm>
#include <numeric>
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
  return index;
}

StepOutcome SerialHost::step(const StepSettings& settings) {
  if (bed_.has_friction()) {
    refresh();
    anchor_new_contacts(bed_, contact_set_);
  }
  committed_ = bed_.configuration;
  starts_.clear();
  for (const Wall& wall : committed_.walls) starts_.push_back(wall.position);
  const StepOutcome outcome = stepper_.take_step(*this, settings);
  if (outcome.converged) {
    commit_part();
  } else {
    roll_back();
  }
  return outcome;
}

ContactSet SerialHost::contacts() {
  list_neighbours();
  ContactSet contacts;
  contacts.collect(bed_);
  press_cells(bed_, contacts, bed_.configuration);
  return contacts;
}

double SerialHost::largest_cutoff() const {
  const std::vector<double>& radii = bed_.configuration.radius;
  const double radius = radii.empty() ? 0 : *std::max_element(radii.begin(), radii.end());
  double cutoff = 0;
  for (int i = 0; i < materials_.types(); ++i) {
    for (int j = 0; j <= i; ++j)
      cutoff = std::max(cutoff, neighbour_cutoff(materials_.between(i, j), radius, radius));
  }
  return cutoff;
}

void SerialHost::refresh() {
  list_neighbours();
  contact_set_.collect(bed_);
  press_cells(bed_, contact_set_, bed_.configuration);
}

// Sweeps upwards through the particles.
void SerialHost::list_neighbours() {
  const std::vector<Vec3>& position = bed_.configuration.position;
  const double cutoff = largest_cutoff();
  by_height_.resize(bed_.owned);
  std::iota(by_height_.begin(), by_height_.end(), 0);
  std::stable_sort(by_height_.begin(), by_height_.end(),
                   [&](int i, int j) { return position[i].z < position[j].z; });
  neighbours_.assign(bed_.owned, {});
  counts_.resize(bed_.owned);
  rows_.resize(bed_.owned);
  for (auto i = by_height_.begin(); i != by_height_.end(); ++i) {
    for (auto j = i + 1; j != by_height_.end() && position[*j].z < position[*i].z + cutoff; ++j) {
      if (squared_norm(position[*i] - position[*j]) < cutoff * cutoff)
        neighbours_[*i].push_back(*j);
    }
    counts_[*i] = static_cast<int>(neighbours_[*i].size());
    rows_[*i] = neighbours_[*i].data();
  }
  bed_.neighbours = {bed_.owned, by_height_.data(), counts_.data(), rows_.data()};
  bed_.configuration.rotation.resize(bed_.has_friction() ? bed_.owned : 0);
}

void SerialHost::set_progress(double fraction) {
  for (std::size_t w = 0; w < targets_.size(); ++w) {
    Wall& wall = bed_.configuration.walls[w];
    if (!wall.load) wall.position = targets_[w] + (1 - fraction) * (starts_[w] - targets_[w]);
  }
}

double SerialHost::advance_in_radii() {
  double advance = 0;
  for (std::size_t w = 0; w < targets_.size(); ++w) {
    const Wall& wall = bed_.configuration.walls[w];
    if (!wall.load)
      advance = std::max(advance, wall.shape->side().facing * (targets_[w] - starts_[w]));
  }
  return advance / Scales::of(bed_, communicator_).radius;
}

bool SerialHost::is_confined() const {
  return Chamber(bed_.configuration.walls, {}).volume().has_value();
}

void SerialHost::commit_part() {
  refresh();
  commit_history(bed_, contact_set_);
  std::fill(bed_.configuration.rotation.begin(), bed_.configuration.rotation.end(), Rotation{});
  committed_ = bed_.configuration;
}

void SerialHost::roll_back() {
  bed_.configuration = committed_;
  for (ContactMemory& memory : memory_) memory.roll_back();
}

}  // namespace powderpress

#include "state/wall_set.h"

#include "host/atom_access.h"

namespace powderpress {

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

std::vector<Wall> WallSet::current() const {
  std::vector<Wall> current;
  current.reserve(all().size());
  for (const PlacedWall* wall : all()) current.push_back(wall->wall());
  return current;
}

Chamber WallSet::chamber() const {
  return {current(), periods_of(lmp_), vec3(lmp_->domain->boxlo)};
}

void WallSet::aim(const MaterialTable& materials) const {
  if (empty()) return;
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

#include "state/wall_registry.h"

#include <algorithm>

namespace powderpress {

WallRegistry::Entry* WallRegistry::find(const std::string& fix_id, const std::string& shape) {
  for (Entry& entry : entries_) {
    if (entry.fix_id == fix_id && entry.shape == shape) return &entry;
  }
  return nullptr;
}

WallRegistry::Entry& WallRegistry::claim(const std::string& fix_id, const std::string& shape) {
  Entry* entry = find(fix_id, shape);
  if (entry == nullptr)
    return entries_.emplace_back(Entry{fix_id, shape, next_id_++, {}, false, {}});
  entry->from_restart = false;
  return *entry;
}

void WallRegistry::check_restart_claims(LAMMPS* lmp) {
  for (Entry& stored : entries_) {
    if (!stored.from_restart || !stored.position) continue;
    for (const Entry& fresh : entries_) {
      if (fresh.position || fresh.from_restart || fresh.shape != stored.shape) continue;
      fail(lmp,
           text("The restart file has no history for fix ", fresh.fix_id, " wall/epb ", fresh.shape,
                ", but has for fix ", stored.fix_id, " of that shape; give the wall its old ID"));
    }
    warn(lmp, text("The restart file has history for fix ", stored.fix_id, " wall/epb ",
                   stored.shape, ", which is not defined; the next step will drop that history"));
    stored.from_restart = false;
  }
}

void WallRegistry::keep_up_with_bed(LAMMPS* lmp) {
  for (Entry& entry : entries_) {
    if (!entry.bed) continue;
    const BedExtent now(lmp, entry.bed->group);
    if (now.equals(entry.bed->extent)) continue;
    const std::optional<double> from = entry.bed->extent.touching(entry.bed->side);
    const std::optional<double> to = now.touching(entry.bed->side);
    if (from && to) *entry.position += *to - *from;
    entry.bed->extent = now;
    entry.bed_has_changed = true;
  }
}

void WallRegistry::keep_only(const std::vector<int>& ids) {
  const auto is_gone = [&](const Entry& entry) {
    return std::find(ids.begin(), ids.end(), entry.id) == ids.end();
  };
  entries_.erase(std::remove_if(entries_.begin(), entries_.end(), is_gone), entries_.end());
}

void WallRegistry::write(RestartWriter& record) const {
  record.put(next_id_);
  record.put(static_cast<double>(entries_.size()));
  for (const Entry& entry : entries_) {
    record.put_text(entry.fix_id);
    record.put_text(entry.shape);
    record.put(entry.id);
    record.put_optional(entry.position);
  }
}

void WallRegistry::read(RestartReader& record) {
  next_id_ = record.get_integer();
  entries_.resize(record.get_integer());
  for (Entry& entry : entries_) {
    entry = {record.get_text(),
             record.get_text(),
             record.get_integer(),
             record.get_optional(),
             true,
             {}};
  }
}

}  // namespace powderpress

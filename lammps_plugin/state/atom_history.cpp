#include "state/atom_history.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "atom.h"
#include "comm.h"
#include "domain.h"
#include "host/atom_access.h"
#include "host/comm_settings.h"
#include "host/mpi_communicator.h"

namespace powderpress {
namespace {

using LAMMPS_NS::Atom;

template <class Value>
constexpr int kDoubles = sizeof(Value) / sizeof(double);

template <class Value>
void put(const Value& value, double*& cursor) {
  std::memcpy(cursor, &value, sizeof value);
  cursor += kDoubles<Value>;
}

template <class Value>
void get(Value& value, double*& cursor) {
  std::memcpy(static_cast<void*>(&value), cursor, sizeof value);
  cursor += kDoubles<Value>;
}

constexpr int kExchangeHeader = kDoubles<Key> + kDoubles<Rotation> + kDoubles<Vec3>;
constexpr int kRestartHeader = 2 + kDoubles<Vec3>;  // the record's length, the key, the position

/// Room for an atom whose restart record has this length, with its uncommitted state.
int exchange_size(int restart_size) { return kExchangeHeader + 2 * restart_size; }

int record_size(const ContactMemory& memory) { return kRestartHeader + memory.committed_size(); }

int size_without_history() { return record_size(ContactMemory()); }

/// Whether two points are one, but for whole box lengths.
bool coincide_in_box(const LAMMPS_NS::Domain& domain, const Vec3& a, const Vec3& b) {
  const Vec3 d = a - b;
  const double* h = domain.h_inv;
  const std::array in_boxes{h[0] * d.x + h[5] * d.y + h[4] * d.z, h[1] * d.y + h[3] * d.z,
                            h[2] * d.z};
  return std::all_of(in_boxes.begin(), in_boxes.end(),
                     [](double boxes) { return std::abs(boxes - std::round(boxes)) < 1e-9; });
}

}  // namespace

AtomHistory::AtomHistory(LAMMPS* lmp, int narg, char** arg)
    : Fix(lmp, narg, arg), message_size_(exchange_size(size_without_history())) {
  restart_global = 1;
  restart_peratom = 1;
  create_attribute = 1;
  maxexchange_dynamic = 1;
  maxexchange = message_size_ + kDoubles<Vec3>;
  comm_forward = std::max(kDoubles<Rotation>, kDoubles<Cell>);
  wd_header = 1;
  AtomHistory::grow_arrays(atom->nmax);
  atom->add_callback(Atom::GROW);
  atom->add_callback(Atom::RESTART);
}

AtomHistory::~AtomHistory() {
  atom->delete_callback(id, Atom::GROW);
  atom->delete_callback(id, Atom::RESTART);
}

std::vector<ContactMemory>& AtomHistory::contacts() {
  if (deferred_) std::exchange(deferred_, {})(contacts_.data());
  return contacts_;
}

void AtomHistory::defer(Deferred write, int most_records) {
  deferred_ = std::move(write);
  deferred_records_ = most_records;
}

void AtomHistory::grow_arrays(int nmax) {
  contacts_.resize(nmax);
  key.resize(nmax);
  rotation.resize(nmax);
  shift.resize(nmax);
  origin.resize(nmax);
  if (destination) destination->resize(nmax);
}

void AtomHistory::copy_arrays(int from, int to, int /*delflag*/) {
  contacts()[to] = contacts()[from];
  key[to] = key[from];
  rotation[to] = rotation[from];
  shift[to] = shift[from];
  if (destination) (*destination)[to] = (*destination)[from];
}

void AtomHistory::set_arrays(int i) {
  contacts()[i].clear();
  key[i] = 0;
  rotation[i] = {};
  shift[i] = {};
}

int AtomHistory::pack_exchange(int i, double* buffer) {
  double* cursor = buffer;
  put(key[i], cursor);
  put(rotation[i], cursor);
  put(shift[i], cursor);
  if (destination) put((*destination)[i], cursor);
  cursor += contacts()[i].pack_committed(cursor);
  cursor += contacts()[i].pack_uncommitted(cursor);
  return static_cast<int>(cursor - buffer);
}

int AtomHistory::unpack_exchange(int i, double* buffer) {
  double* cursor = buffer;
  get(key[i], cursor);
  get(rotation[i], cursor);
  get(shift[i], cursor);
  if (destination) get((*destination)[i], cursor);
  cursor += contacts()[i].unpack_committed(cursor);
  cursor += contacts()[i].unpack_uncommitted(cursor);
  return static_cast<int>(cursor - buffer);
}

int AtomHistory::pack_forward_comm(int n, int* list, double* buffer, int /*pbc_flag*/,
                                   int* /*pbc*/) {
  double* cursor = buffer;
  for (int k = 0; k < n; ++k) {
    if (message_ == Message::kRotation) {
      put(rotation[list[k]], cursor);
    } else if (message_ == Message::kCell) {
      put(shared_cells_[list[k]], cursor);
    } else {
      put(key[list[k]], cursor);
      put(origin[list[k]], cursor);
    }
  }
  return static_cast<int>(cursor - buffer);
}

void AtomHistory::unpack_forward_comm(int n, int first, double* buffer) {
  for (int i = first; i < first + n; ++i) {
    if (message_ == Message::kRotation) {
      get(rotation[i], buffer);
    } else if (message_ == Message::kCell) {
      get(shared_cells_[i], buffer);
    } else {
      get(key[i], buffer);
      get(origin[i], buffer);
    }
  }
}

void AtomHistory::identify_atoms() {
  double largest_new_id = 0;
  for (int i = 0; i < atom->nlocal; ++i) {
    origin[i] = {comm->me, i};
    if (key[i] != 0) continue;
    key[i] = keys_used_ + atom->tag[i];
    largest_new_id = std::max(largest_new_id, static_cast<double>(atom->tag[i]));
  }
  keys_used_ += static_cast<Key>(MpiCommunicator(world).max_of(largest_new_id));
  message_ = Message::kIdentity;
  comm->forward_comm(this, kDoubles<Key> + kDoubles<GhostOrigin>);
}

void AtomHistory::share_rotations() {
  message_ = Message::kRotation;
  comm->forward_comm(this, kDoubles<Rotation>);
}

void AtomHistory::share_cells(std::vector<Cell>& cells) {
  message_ = Message::kCell;
  shared_cells_ = cells.data();
  comm->forward_comm(this, kDoubles<Cell>);
}

void AtomHistory::reserve_exchange() {
  int largest = 0;
  for (int i = 0; i < atom->nlocal; ++i) largest = std::max(largest, record_size(contacts_[i]));
  const int to_come = deferred_ ? deferred_records_ * ContactMemory::kMostPerRecord : 0;
  std::array<double, 2> sizes{1.0 * largest, 1.0 * largest + to_come};
  MpiCommunicator(world).max(sizes.data(), sizes.size());
  message_size_ = std::max(message_size_, exchange_size(static_cast<int>(sizes[0])));
  maxexchange = std::max(message_size_, exchange_size(static_cast<int>(sizes[1]))) + kDoubles<Vec3>;
  if (comm->style == LAMMPS_NS::Comm::TILED) CommSettings::allow_for_larger_atoms(*comm);
}

void AtomHistory::complete() {
  contacts();
  reserve_exchange();
}

bool AtomHistory::holds_history() { return maxsize_restart() > size_without_history(); }

bool AtomHistory::holds_flats() {
  const auto is_flat = [](const ContactMemory::Record& record) {
    return record.history().max_overlap > 0;
  };
  const bool holds = std::any_of(
      contacts().begin(), contacts().begin() + atom->nlocal, [&](const ContactMemory& own) {
        return own.pore_strain() > 0 ||
               std::any_of(own.records.begin(), own.records.end(), is_flat);
      });
  return MpiCommunicator(world).max_of(holds ? 1 : 0) > 0;
}

void AtomHistory::clear_motion() {
  std::fill_n(rotation.begin(), atom->nlocal + atom->nghost, Rotation{});
  std::fill_n(shift.begin(), atom->nlocal, Vec3{});
}

void AtomHistory::write_totals(RestartWriter& record) {
  walls.keep_up_with_bed(lmp);
  complete();
  record.put(static_cast<double>(keys_used_));
  record.put(message_size_);
  walls.write(record);
}

void AtomHistory::read_totals(RestartReader& record) {
  keys_used_ = static_cast<Key>(record.get());
  format_read_ = record.format();
  message_size_ = record.get_integer();
  const ContactMemory blank;
  message_size_ += 2 * (blank.committed_size() - blank.committed_size(format_read_));
  maxexchange = message_size_ + kDoubles<Vec3>;
  walls.read(record);
}

int AtomHistory::pack_restart(int i, double* buffer) {
  buffer[0] = size_restart(i);
  buffer[1] = static_cast<double>(key[i]);
  store(unwrapped_position(lmp, i), buffer + 2);
  contacts()[i].pack_committed(buffer + kRestartHeader);
  return size_restart(i);
}

// Until a fix claims them, LAMMPS leaves the records in the order in which it read the atoms, even
// if delete_atoms changes that order. The position shows whose record this is. Under fix deform,
// LAMMPS may have wrapped the one that it wrote, without a word to the image flags.
void AtomHistory::unpack_restart(int i, int nth) {
  if (records_misplaced_) return;
  const double* record = atom->extra[i];
  for (int other = 0; other < nth; ++other) record += static_cast<int>(record[0]);
  records_misplaced_ = !coincide_in_box(*domain, vec3(record + 2), vec3(atom->x[i]));
  if (records_misplaced_) return;
  key[i] = static_cast<Key>(record[1]);
  contacts()[i].unpack_committed(record + kRestartHeader, format_read_);
}

void AtomHistory::check_restored_atoms() const {
  if (MpiCommunicator(world).max_of(records_misplaced_ ? 1 : 0) == 0) return;
  fail(lmp,
       "Atoms were deleted or moved after read_restart, before pair_style gran/epb had taken up "
       "their contact history; define the walls first, or use run 0");
}

int AtomHistory::size_restart(int i) { return record_size(contacts()[i]); }

int AtomHistory::maxsize_restart() {
  int largest = 0;
  for (int i = 0; i < atom->nlocal; ++i) largest = std::max(largest, size_restart(i));
  return static_cast<int>(MpiCommunicator(world).max_of(largest));
}

// LAMMPS calls this on the first rank only, which is the one chance to notice a write_data.
void AtomHistory::write_data_header(FILE* /*file*/, int /*mth*/) {
  if (message_size_ <= exchange_size(size_without_history())) return;
  warn(lmp,
       "A data file drops the contact history of pair_style gran/epb (flats, bonds and friction); "
       "use write_restart to keep it");
}

double AtomHistory::memory_usage() {
  std::size_t bytes = contacts_.size() * (sizeof(ContactMemory) + sizeof(Key) + sizeof(Rotation) +
                                          sizeof(Vec3) + sizeof(GhostOrigin));
  for (const ContactMemory& atom_memory : contacts()) bytes += atom_memory.bytes_on_heap();
  return static_cast<double>(bytes);
}

}  // namespace powderpress

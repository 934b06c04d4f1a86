#include "fix_epb_history.h"

#include <algorithm>
#include <array>
#include <cstring>

#include "atom.h"
#include "atom_access.h"
#include "comm.h"
#include "domain.h"
#include "mpi_communicator.h"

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

Vec3 unwrapped_position(LAMMPS* lmp, int i) {
  std::array<double, 3> position{};
  lmp->domain->unmap(lmp->atom->x[i], lmp->atom->image[i], position.data());
  return vec3(position.data());
}

}  // namespace

FixEpbHistory::FixEpbHistory(LAMMPS* lmp, int narg, char** arg) : Fix(lmp, narg, arg) {
  restart_global = 1;
  restart_peratom = 1;
  create_attribute = 1;
  maxexchange_dynamic = 1;
  maxexchange = exchange_size(kRestartHeader + ContactMemory().packed_size());
  comm_forward = kDoubles<Rotation>;
  wd_header = 1;
  FixEpbHistory::grow_arrays(atom->nmax);
  atom->add_callback(Atom::GROW);
  atom->add_callback(Atom::RESTART);
}

FixEpbHistory::~FixEpbHistory() {
  atom->delete_callback(id, Atom::GROW);
  atom->delete_callback(id, Atom::RESTART);
}

void FixEpbHistory::grow_arrays(int nmax) {
  contacts.resize(nmax);
  key.resize(nmax);
  rotation.resize(nmax);
  shift.resize(nmax);
  origin.resize(nmax);
}

void FixEpbHistory::copy_arrays(int from, int to, int /*delflag*/) {
  contacts[to] = contacts[from];
  key[to] = key[from];
  rotation[to] = rotation[from];
  shift[to] = shift[from];
}

void FixEpbHistory::set_arrays(int i) {
  contacts[i].clear();
  key[i] = 0;
  rotation[i] = {};
  shift[i] = {};
}

int FixEpbHistory::pack_exchange(int i, double* buffer) {
  put(key[i], buffer);
  put(rotation[i], buffer);
  put(shift[i], buffer);
  const int committed = contacts[i].pack(buffer);
  return kExchangeHeader + committed + contacts[i].pack_uncommitted(buffer + committed);
}

int FixEpbHistory::unpack_exchange(int i, double* buffer) {
  get(key[i], buffer);
  get(rotation[i], buffer);
  get(shift[i], buffer);
  const int committed = contacts[i].unpack(buffer);
  return kExchangeHeader + committed + contacts[i].unpack_uncommitted(buffer + committed);
}

int FixEpbHistory::pack_forward_comm(int n, int* list, double* buffer, int /*pbc_flag*/,
                                     int* /*pbc*/) {
  double* cursor = buffer;
  for (int k = 0; k < n; ++k) {
    if (message_ == Message::kRotation) {
      put(rotation[list[k]], cursor);
    } else {
      put(key[list[k]], cursor);
      put(origin[list[k]], cursor);
    }
  }
  return static_cast<int>(cursor - buffer);
}

void FixEpbHistory::unpack_forward_comm(int n, int first, double* buffer) {
  for (int i = first; i < first + n; ++i) {
    if (message_ == Message::kRotation) {
      get(rotation[i], buffer);
    } else {
      get(key[i], buffer);
      get(origin[i], buffer);
    }
  }
}

void FixEpbHistory::identify_atoms() {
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

void FixEpbHistory::share_rotations() {
  message_ = Message::kRotation;
  comm->forward_comm(this, kDoubles<Rotation>);
}

void FixEpbHistory::reserve_exchange() {
  maxexchange = std::max(maxexchange, exchange_size(maxsize_restart()));
}

bool FixEpbHistory::holds_history() {
  return maxsize_restart() > kRestartHeader + ContactMemory().packed_size();
}

void FixEpbHistory::write_restart(FILE* file) {
  if (comm->me != 0) return;
  RestartWriter record;
  record.put(static_cast<double>(keys_used_));
  record.put(maxexchange);
  walls.write(record);
  record.write(file);
}

void FixEpbHistory::restart(char* block) {
  RestartReader record(lmp, block);
  keys_used_ = static_cast<Key>(record.get());
  maxexchange = record.get_integer();
  walls.read(record);
}

int FixEpbHistory::pack_restart(int i, double* buffer) {
  buffer[0] = size_restart(i);
  buffer[1] = static_cast<double>(key[i]);
  store(unwrapped_position(lmp, i), buffer + 2);
  return kRestartHeader + contacts[i].pack(buffer + kRestartHeader);
}

// Until a fix claims them, LAMMPS leaves the records in the order in which it read the atoms, even
// if delete_atoms changes that order. The position shows whose record this is.
void FixEpbHistory::unpack_restart(int i, int nth) {
  if (records_misplaced_) return;
  const double* record = atom->extra[i];
  for (int other = 0; other < nth; ++other) record += static_cast<int>(record[0]);
  const double offset = norm(vec3(record + 2) - unwrapped_position(lmp, i));
  records_misplaced_ = !(offset < 1e-9 * domain->xprd);
  if (records_misplaced_) return;
  key[i] = static_cast<Key>(record[1]);
  contacts[i].unpack(record + kRestartHeader);
}

void FixEpbHistory::check_restored_atoms() const {
  if (MpiCommunicator(world).max_of(records_misplaced_ ? 1 : 0) == 0) return;
  fail(lmp,
       "Atoms were deleted or moved after read_restart, before pair_style gran/epb had taken up "
       "their contact history; define the walls first, or use run 0");
}

int FixEpbHistory::size_restart(int i) { return kRestartHeader + contacts[i].packed_size(); }

int FixEpbHistory::maxsize_restart() {
  int largest = 0;
  for (int i = 0; i < atom->nlocal; ++i) largest = std::max(largest, size_restart(i));
  return static_cast<int>(MpiCommunicator(world).max_of(largest));
}

// LAMMPS calls this on the first rank only, which is the one chance to notice a write_data.
void FixEpbHistory::write_data_header(FILE* /*file*/, int /*mth*/) {
  if (maxexchange <= exchange_size(kRestartHeader + ContactMemory().packed_size())) return;
  warn(lmp,
       "A data file drops the contact history of pair_style gran/epb (flats, bonds and friction); "
       "use write_restart to keep it");
}

double FixEpbHistory::memory_usage() {
  std::size_t bytes = contacts.size() * (sizeof(ContactMemory) + sizeof(Key) + sizeof(Rotation) +
                                         sizeof(Vec3) + sizeof(GhostOrigin));
  for (const ContactMemory& atom_memory : contacts) {
    bytes += atom_memory.records.capacity() * sizeof(ContactMemory::Record) +
             atom_memory.grips.capacity() * sizeof(Grip);
  }
  return static_cast<double>(bytes);
}

}  // namespace powderpress

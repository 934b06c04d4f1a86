#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "bed/bed.h"
#include "fix.h"
#include "solver/linear/halo.h"
#include "state/wall_registry.h"
#include "support/rotation.h"

namespace powderpress {

/// Per-atom state that follows atoms through sorting, migration and restart files.
///
/// LAMMPS's own neighbour history does not serve: it forgets a pair that leaves the list, even
/// during a trial move. Atoms are known here by a key of their own rather than by their ID, which
/// delete_atoms and reset_atoms renumber.
class AtomHistory : public LAMMPS_NS::Fix {
 public:
  static constexpr const char* kId = "epb_history";
  static constexpr const char* kStyle = "EPB_HISTORY";

  AtomHistory(LAMMPS* lmp, int narg, char** arg);
  ~AtomHistory() override;

  void grow_arrays(int nmax) override;
  void copy_arrays(int from, int to, int delflag) override;
  void set_arrays(int i) override;
  int pack_exchange(int i, double* buffer) override;
  int unpack_exchange(int i, double* buffer) override;
  int pack_forward_comm(int n, int* list, double* buffer, int pbc_flag, int* pbc) override;
  void unpack_forward_comm(int n, int first, double* buffer) override;

  int pack_restart(int i, double* buffer) override;
  void unpack_restart(int i, int nth) override;
  int size_restart(int i) override;
  int maxsize_restart() override;
  void write_data_header(FILE* file, int mth) override;
  double memory_usage() override;

  /// Whether the deck began from a restart file.
  bool is_restored() const { return format_read_ > 0; }

  /// Collective. Gives keys to new atoms, and tells ghosts their keys and owners.
  void identify_atoms();

  /// Collective. Copies rotations to ghosts.
  void share_rotations();

  /// Collective. The same for cells, which are by atom.
  void share_cells(std::vector<Cell>& cells);

  /// Collective. Call after history has grown, so that LAMMPS's buffers can hold any atom.
  void reserve_exchange();

  /// Collective. Writes what has been deferred, and takes note of its size.
  void complete();

  /// Collective. Whether any atom remembers any surface, or one that has flattened it.
  bool holds_history();
  bool holds_flats();

  /// Forgets how atoms have moved and turned since the last commit.
  void clear_motion();

  /// Collective. Fails if the records of a restart file no longer matched the atoms.
  void check_restored_atoms() const;

  /// What each owned atom remembers.
  std::vector<ContactMemory>& contacts();

  /// A commit may leave part of that to be written when it is next asked for, which in dynamics is
  /// many commits later. No atom is to gain more than `most_records` by it.
  using Deferred = std::function<void(ContactMemory*)>;
  void defer(Deferred write, int most_records);

  /// The memories without that part.
  ContactMemory* contacts_so_far() { return contacts_.data(); }

  // By atom. Shift is for owned atoms only.
  std::vector<Key> key;
  std::vector<Rotation> rotation;  ///< since the last commit
  std::vector<Vec3> shift;         ///< by the solver, since the last commit
  std::vector<GhostOrigin> origin;

  /// Where atoms belong that are being passed from rank to rank; at other times nothing.
  std::optional<std::vector<Vec3>> destination;

  WallRegistry walls;

 protected:
  /// What a restart file holds apart from the atoms' records. Writing is collective.
  void write_totals(RestartWriter& record);
  void read_totals(RestartReader& record);

 private:
  enum class Message { kIdentity, kRotation, kCell };

  std::vector<ContactMemory> contacts_;
  Deferred deferred_;
  int deferred_records_ = 0;

  Message message_ = Message::kIdentity;
  Cell* shared_cells_ = nullptr;  ///< during share_cells()
  int format_read_ = 0;           ///< of the restart file that was read
  Key keys_used_ = 0;
  int message_size_;  ///< the most that any atom has needed, without a destination
  bool records_misplaced_ = false;
};

}  // namespace powderpress

#pragma once

#include "comm.h"

namespace powderpress {

/// What we need of LAMMPS's communication that it keeps protected.
class CommSettings : LAMMPS_NS::Comm {
 public:
  /// LAMMPS checks this setting only against full neighbour lists.
  static bool reduces_ghosts(const Comm& comm) { return comm.*&CommSettings::multi_reduce != 0; }

  /// The index of the only group whose atoms have ghosts; 0 is all.
  static int ghost_group(const Comm& comm) { return comm.*&CommSettings::bordergroup; }

  /// Whether a processors command has asked for anything. All of its settings start at zero.
  static bool has_chosen_grid(const Comm& comm) {
    const int* counts = comm.user_procgrid;
    return (counts[0] | counts[1] | counts[2]) != 0 || comm.*&CommSettings::gridflag != 0 ||
           comm.*&CommSettings::mapflag != 0 || comm.recv_from_partition >= 0 ||
           comm.send_to_partition >= 0;
  }

  /// Call when a fix has raised its maxexchange. comm_style tiled makes room for the larger atom,
  /// but then goes back to its first allowance, and overruns the next buffer that it grows. With
  /// that allowance just short of the need, it still makes the room, and keeps enough of it.
  static void allow_for_larger_atoms(Comm& comm) {
    (comm.*&CommSettings::init_exchange)();
    comm.*& CommSettings::bufextra_max = comm.*&CommSettings::bufextra - 1;
  }
};

}  // namespace powderpress

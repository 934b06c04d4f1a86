#pragma once

// A LAMMPS without MPI does not install the mpi.h that its other headers include. This stands in
// for it: handles are ints, as they are in that LAMMPS, and there is only ever one rank.

#include <cstdlib>

#define MPI_STUBS

using MPI_Comm = int;
using MPI_Datatype = int;
using MPI_Request = int;

enum { MPI_COMM_WORLD, MPI_BYTE, MPI_CHAR, MPI_INT, MPI_DOUBLE, MPI_SUM, MPI_MIN, MPI_MAX };
constexpr void* MPI_IN_PLACE = nullptr;
constexpr void* MPI_STATUS_IGNORE = nullptr;

// LAMMPS's library has these.
int MPI_Init(int* argc, char*** argv);
int MPI_Finalize();
int MPI_Abort(MPI_Comm world, int status);

inline constexpr auto MPI_Comm_rank = [](MPI_Comm, int* rank) { *rank = 0; };
inline constexpr auto MPI_Comm_size = [](MPI_Comm, int* size) { *size = 1; };

// On one rank, the result of a collective operation in place is there already.
inline constexpr auto MPI_Bcast = [](auto...) {};
inline constexpr auto MPI_Allreduce = [](void* source, auto...) {
  if (source != MPI_IN_PLACE) std::abort();
};

// These are called only when there is another rank.
inline constexpr auto MPI_Alltoall = [](auto...) { std::abort(); };
inline constexpr auto MPI_Allgatherv = MPI_Alltoall;
inline constexpr auto MPI_Send = MPI_Alltoall;
inline constexpr auto MPI_Recv = MPI_Alltoall;
inline constexpr auto MPI_Isend = MPI_Alltoall;
inline constexpr auto MPI_Irecv = MPI_Alltoall;
inline constexpr auto MPI_Waitall = MPI_Alltoall;

// Preloaded into LAMMPS, this counts the first rank's reductions and messages, through MPI's
// profiling interface.

#include <mpi.h>

#include <cstdio>

namespace {

long reductions = 0;
long exchanges = 0;
long messages = 0;

}  // namespace

// NOLINTBEGIN(readability-identifier-naming,readability-inconsistent-declaration-parameter-name)
extern "C" {

int MPI_Allreduce(const void* from, void* to, int count, MPI_Datatype type, MPI_Op operation,
                  MPI_Comm ranks) {
  ++reductions;
  return PMPI_Allreduce(from, to, count, type, operation, ranks);
}

int MPI_Isend(const void* from, int count, MPI_Datatype type, int peer, int tag, MPI_Comm ranks,
              MPI_Request* request) {
  ++messages;
  return PMPI_Isend(from, count, type, peer, tag, ranks, request);
}

int MPI_Waitall(int count, MPI_Request* requests, MPI_Status* statuses) {
  ++exchanges;
  return PMPI_Waitall(count, requests, statuses);
}

int MPI_Finalize() {
  int rank = 0;
  PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0)
    std::printf("Counted: %ld reductions, %ld exchanges, %ld messages\n", reductions, exchanges,
                messages);
  return PMPI_Finalize();
}
}
// NOLINTEND(readability-identifier-naming,readability-inconsistent-declaration-parameter-name)

// What a run would take with a core for every rank, measured on fewer cores.
//
// Each rank counts the processor time that it spends outside MPI. No rank leaves a reduction before
// all have reached it, so the run takes at least the sum, over reductions, of the slowest rank's
// time since the one before. Waiting for neighbours and the network's latency come on top.
// Ranks that share a core also spoil each other's caches. It is preloaded into LAMMPS, and works
// through MPI's profiling interface.

#include <mpi.h>

#include <cstdio>
#include <ctime>

namespace {

double processor_time() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

double left_mpi = 0;
double since_reduction = 0;
double work = 0;
double path = 0;
long reductions = 0;
long exchanges = 0;

/// The time of its life is not work.
struct InMpi {
  InMpi() { since_reduction += left_mpi > 0 ? processor_time() - left_mpi : 0; }
  ~InMpi() { left_mpi = processor_time(); }
};

void meet(MPI_Comm ranks) {
  double slowest = 0;
  PMPI_Allreduce(&since_reduction, &slowest, 1, MPI_DOUBLE, MPI_MAX, ranks);
  path += slowest;
  work += since_reduction;
  since_reduction = 0;
  ++reductions;
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming,readability-inconsistent-declaration-parameter-name)
extern "C" {

int MPI_Allreduce(const void* from, void* to, int count, MPI_Datatype type, MPI_Op operation,
                  MPI_Comm ranks) {
  const InMpi waiting;
  meet(ranks);
  return PMPI_Allreduce(from, to, count, type, operation, ranks);
}

int MPI_Waitall(int count, MPI_Request* requests, MPI_Status* statuses) {
  const InMpi waiting;
  ++exchanges;
  return PMPI_Waitall(count, requests, statuses);
}

int MPI_Wait(MPI_Request* request, MPI_Status* status) {
  const InMpi waiting;
  return PMPI_Wait(request, status);
}

int MPI_Bcast(void* data, int count, MPI_Datatype type, int root, MPI_Comm ranks) {
  const InMpi waiting;
  return PMPI_Bcast(data, count, type, root, ranks);
}

int MPI_Barrier(MPI_Comm ranks) {
  const InMpi waiting;
  return PMPI_Barrier(ranks);
}

int MPI_Send(const void* from, int count, MPI_Datatype type, int peer, int tag, MPI_Comm ranks) {
  const InMpi waiting;
  return PMPI_Send(from, count, type, peer, tag, ranks);
}

int MPI_Sendrecv(const void* from, int sent, MPI_Datatype sent_type, int to_peer, int sent_tag,
                 void* to, int count, MPI_Datatype type, int peer, int tag, MPI_Comm ranks,
                 MPI_Status* status) {
  const InMpi waiting;
  return PMPI_Sendrecv(from, sent, sent_type, to_peer, sent_tag, to, count, type, peer, tag, ranks,
                       status);
}

int MPI_Alltoall(const void* from, int sent, MPI_Datatype sent_type, void* to, int count,
                 MPI_Datatype type, MPI_Comm ranks) {
  const InMpi waiting;
  return PMPI_Alltoall(from, sent, sent_type, to, count, type, ranks);
}

int MPI_Finalize() {
  { const InMpi waiting; }
  meet(MPI_COMM_WORLD);
  int rank = 0;
  int ranks = 0;
  double all_work = 0;
  PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
  PMPI_Comm_size(MPI_COMM_WORLD, &ranks);
  PMPI_Reduce(&work, &all_work, 1, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
  if (rank == 0) {
    std::printf(
        "Critical path: %.2f s on %d ranks; work %.2f s; balance %.2f; %ld reductions, "
        "%ld exchanges\n",
        path, ranks, all_work, all_work / ranks / path, reductions, exchanges);
  }
  return PMPI_Finalize();
}
}
// NOLINTEND(readability-identifier-naming,readability-inconsistent-declaration-parameter-name)

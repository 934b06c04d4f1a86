#include "host/mpi_communicator.h"

#include <algorithm>
#include <numeric>

namespace powderpress {
namespace {

constexpr int kTag = 0x7070;  // apart from LAMMPS's own messages, which use 0

/// MPI counts bytes in an int, so a text goes in pieces.
constexpr std::size_t kLongestPiece = 1 << 16;

}  // namespace

MpiCommunicator::MpiCommunicator(MPI_Comm world) : world_(world) {
  MPI_Comm_rank(world_, &rank_);
  MPI_Comm_size(world_, &size_);
}

void MpiCommunicator::sum(double* values, int count) {
  if (size_ > 1) MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM, world_);
}

void MpiCommunicator::max(double* values, int count) {
  if (size_ > 1) MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_MAX, world_);
}

void MpiCommunicator::exchange(const std::vector<Exchange>& exchanges) {
  if (exchanges.empty()) return;
  requests_.resize(2 * exchanges.size());
  MPI_Request* request = requests_.data();
  for (const Exchange& exchange : exchanges) {
    MPI_Irecv(exchange.incoming, static_cast<int>(exchange.incoming_bytes), MPI_BYTE, exchange.peer,
              kTag, world_, request++);
  }
  for (const Exchange& exchange : exchanges) {
    MPI_Isend(exchange.outgoing, static_cast<int>(exchange.outgoing_bytes), MPI_BYTE, exchange.peer,
              kTag, world_, request++);
  }
  MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUS_IGNORE);
}

std::vector<int> MpiCommunicator::all_to_all(const std::vector<int>& values) {
  std::vector<int> received = values;
  if (size_ > 1) MPI_Alltoall(MPI_IN_PLACE, 1, MPI_INT, received.data(), 1, MPI_INT, world_);
  return received;
}

std::vector<double> MpiCommunicator::gather_everywhere(std::vector<double> values) {
  if (size_ == 1) return values;
  const auto mine = static_cast<int>(values.size());
  std::vector<int> counts = all_to_all(std::vector<int>(size_, mine));
  std::vector<int> starts(size_ + 1);
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  std::vector<double> all(starts.back());
  MPI_Allgatherv(values.data(), mine, MPI_DOUBLE, all.data(), counts.data(), starts.data(),
                 MPI_DOUBLE, world_);
  return all;
}

std::string MpiCommunicator::pass_to_first(int from, std::string text) const {
  if (from == 0 || (rank_ != 0 && rank_ != from)) return text;
  std::size_t length = text.size();
  const auto pass = [&](void* bytes, std::size_t count) {
    if (rank_ == from) {
      MPI_Send(bytes, static_cast<int>(count), MPI_BYTE, 0, kTag, world_);
    } else {
      MPI_Recv(bytes, static_cast<int>(count), MPI_BYTE, from, kTag, world_, MPI_STATUS_IGNORE);
    }
  };
  pass(&length, sizeof length);
  text.resize(length);
  for (std::size_t begin = 0; begin < length; begin += kLongestPiece)
    pass(&text[begin], std::min(kLongestPiece, length - begin));
  return text;
}

}  // namespace powderpress

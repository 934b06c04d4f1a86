#pragma once

#include <mpi.h>

#include <string>
#include <vector>

#include "support/communicator.h"

namespace powderpress {

class MpiCommunicator : public Communicator {
 public:
  explicit MpiCommunicator(MPI_Comm world);

  int rank() const override { return rank_; }
  int size() const override { return size_; }
  void sum(double* values, int count) override;
  void max(double* values, int count) override;
  void exchange(const std::vector<Exchange>& exchanges) override;
  std::vector<int> all_to_all(const std::vector<int>& values) override;

  /// Every rank's values, in the order of the ranks.
  std::vector<double> gather_everywhere(std::vector<double> values);

  /// The text of rank `from`, on the first rank. Those two ranks must call it; others may.
  std::string pass_to_first(int from, std::string text) const;

 private:
  MPI_Comm world_;
  int rank_ = 0;
  int size_ = 1;
  std::vector<MPI_Request> requests_;
};

}  // namespace powderpress

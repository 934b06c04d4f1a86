#pragma once

#include <algorithm>
#include <cstring>
#include <memory>
#include <string>
#include <vector>

#include "atom.h"
#include "compute.h"
#include "host/arguments.h"
#include "state/powder.h"
#include "update.h"

namespace powderpress {

/// The base of this plugin's computes. They measure the state in which forces were last
/// evaluated, and change nothing.
class ComputeEpb : public LAMMPS_NS::Compute {
 public:
  ComputeEpb(LAMMPS* lmp, int narg, char** arg)
      : Compute(lmp, narg, arg), powder_(Powder::of(lmp)) {}

  void init() override { powder(); }

 protected:
  std::string name() const { return text("compute ", style); }
  Arguments arguments(int narg, char** arg) const { return {lmp, name(), narg, arg, 3}; }

  Powder& powder() const {
    powder_->require_pair(name());
    return *powder_;
  }

  /// Collective. For values by atom.
  const Bed& bed_in_order_of_atoms() const {
    const Bed& bed = powder().bed();
    std::optional<std::string> complaint;
    if (!std::equal(atom->tag, atom->tag + atom->nlocal, bed.id.begin(),
                    bed.id.begin() + bed.owned)) {
      complaint = name() + ": atoms have been rearranged since the last run; use run 0 first";
    }
    fail_if_any(lmp, complaint);
    return bed;
  }

  void expect_no_arguments(int narg, char** arg) const {
    const Arguments rest = arguments(narg, arg);
    if (!rest.done()) rest.reject_keyword("nothing more");
  }

  /// Declares a global vector of intensive values.
  void offer_vector(int size) {
    values_.resize(size);
    vector = values_.data();
    vector_flag = 1;
    size_vector = size;
    extvector = 0;
  }

  void set_vector(const std::vector<double>& values) {
    invoked_vector = update->ntimestep;
    std::copy(values.begin(), values.end(), values_.begin());
  }

  /// Rows in the form that LAMMPS's arrays have: contiguous, behind a table of pointers. Any
  /// columns after the first so many are overwritten.
  template <class Row>
  double** point_to(std::vector<Row>& rows, std::size_t columns = std::tuple_size_v<Row>) {
    row_pointers_.clear();
    for (const Row& row : rows) {
      double* place = rows.front().data() + columns * row_pointers_.size();
      std::memmove(row_pointers_.emplace_back(place), row.data(), columns * sizeof(double));
    }
    return row_pointers_.data();
  }

 private:
  std::shared_ptr<Powder> powder_;
  std::vector<double> values_;
  std::vector<double*> row_pointers_;
};

}  // namespace powderpress

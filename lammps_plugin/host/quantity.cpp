#include "host/quantity.h"

#include <array>
#include <memory>

#include "host/mpi_communicator.h"
#include "library.h"

namespace powderpress {

// Through the library interface, as the variable.h that 4 Jul 2026 installs does not compile.
double Quantity::value(LAMMPS* lmp) const {
  if (is_constant()) return constant_;
  const auto reject = [&](const std::string& reason) {
    fail(lmp, text(description_, ": variable ", variable_, reason));
  };
  if (lammps_has_id(lmp, "variable", variable_.c_str()) == 0) reject(" does not exist");
  if (lammps_extract_variable_datatype(lmp, variable_.c_str()) != LMP_VAR_EQUAL) {
    reject(" must be equal-style");
  }
  const std::unique_ptr<double, void (*)(void*)> result(
      static_cast<double*>(lammps_extract_variable(lmp, variable_.c_str(), nullptr)), lammps_free);
  if (!result) rethrow_library_error(lmp);

  const double value = *result;
  const double ordered = std::isnan(value) ? HUGE_VAL : value;
  std::array extremes{ordered, -ordered};
  MpiCommunicator(lmp->world).max(extremes.data(), extremes.size());
  if (extremes[0] != -extremes[1])
    reject(
        text(" must be the same on all ranks, but runs from ", -extremes[1], " to ", extremes[0]));
  return checked(lmp, description_, [&] { return range_.check("variable " + variable_, value); });
}

}  // namespace powderpress

#include "host/quantity.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <iomanip>
#include <memory>
#include <set>

#include "host/mpi_communicator.h"
#include "library.h"

namespace powderpress {
namespace {

/// LAMMPS describes a variable as "Variable[ 0]: z, style = equal, def = FORMULA LAST_VALUE".
std::string formula_of(LAMMPS* lmp, const std::string& name) {
  if (lammps_has_id(lmp, "variable", name.c_str()) == 0) return "";
  if (lammps_extract_variable_datatype(lmp, name.c_str()) == LMP_VAR_STRING) {
    const void* word = lammps_extract_variable(lmp, name.c_str(), nullptr);
    return word != nullptr ? static_cast<const char*>(word) : "";
  }
  std::array<char, 4096> buffer{};
  for (int k = 0; lammps_variable_info(lmp, k, buffer.data(), buffer.size() - 1) == 1; ++k) {
    const std::string info = buffer.data();
    if (info.find("]: " + name + ",") != info.find(']')) continue;
    const std::string formula = info.substr(info.find("def ="));
    const bool is_equal_style = info.find("style = equal,") != std::string::npos;
    return is_equal_style ? formula.substr(0, formula.rfind(' ')) : formula;
  }
  return "";
}

std::string formulas_from(LAMMPS* lmp, const std::string& name, std::set<std::string>& seen) {
  if (!seen.insert(name).second) return "";
  const std::string formula = formula_of(lmp, name);
  std::string all = text(" ", name, " ", formula);
  for (std::size_t at = 0; (at = formula.find("v_", at)) != std::string::npos; at += 2) {
    const auto is_of_name = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
    const auto start = formula.begin() + static_cast<std::ptrdiff_t>(at) + 2;
    all += formulas_from(lmp, {start, std::find_if_not(start, formula.end(), is_of_name)}, seen);
  }
  return all;
}

}  // namespace

std::string Quantity::word() const {
  return is_constant() ? text(std::setprecision(12), constant_) : "v_" + variable_;
}

std::string Quantity::formulas(LAMMPS* lmp) const {
  std::set<std::string> seen;
  return is_constant() ? "" : formulas_from(lmp, variable_, seen);
}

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

#include "arguments.h"

#include <climits>
#include <cstdlib>
#include <memory>

#include "library.h"
#include "utils.h"

namespace powderpress {

// Through the library interface, as the variable.h that 4 Jul 2026 installs does not compile.
double Quantity::value(LAMMPS* lmp) const {
  if (variable_.empty()) return constant_;
  const auto reject = [&](const char* reason) {
    fail(lmp, text(description_, ": variable ", variable_, reason));
  };
  if (lammps_has_id(lmp, "variable", variable_.c_str()) == 0) reject(" does not exist");
  if (lammps_extract_variable_datatype(lmp, variable_.c_str()) != LMP_VAR_EQUAL) {
    reject(" must be equal-style");
  }
  const std::unique_ptr<double, void (*)(void*)> result(
      static_cast<double*>(lammps_extract_variable(lmp, variable_.c_str(), nullptr)), lammps_free);
  if (!result) reject(" could not be evaluated");
  const double value = *result;
  return checked(lmp, description_, [&] { return range_.check("variable " + variable_, value); });
}

Arguments::Arguments(LAMMPS* lmp, std::string command, int count, char** words, int skip)
    : lmp_(lmp), command_(std::move(command)), words_(words, words + count), next_(skip) {}

bool Arguments::next_is_number() const {
  return !done() && LAMMPS_NS::utils::is_double(words_[next_]);
}

bool Arguments::accept(const std::string& keyword) {
  const bool found = !done() && words_[next_] == keyword;
  if (found) ++next_;
  return found;
}

std::string Arguments::word(const std::string& name) {
  if (done()) reject(name + " is missing");
  return words_[next_++];
}

double Arguments::number(const std::string& name, Range range) {
  if (done()) reject(text("the value of ", name, " is missing; it must be ", range.describe()));
  const bool is_number = next_is_number();
  const std::string given = word(name);
  const double value = std::strtod(given.c_str(), nullptr);
  if (!is_number || !range.contains(value)) {
    reject(text(name, " is ", given, " but must be ", range.describe()));
  }
  return value;
}

int Arguments::integer(const std::string& name, Range range) {
  const double value = number(name, range);
  if (value != std::floor(value) || std::abs(value) > INT_MAX) {
    reject(text(name, " is ", words_[next_ - 1], " but must be a whole number up to ", INT_MAX));
  }
  return static_cast<int>(value);
}

bool Arguments::yes_or_no(const std::string& name) {
  for (const char* yes : {"yes", "on", "true", "1"}) {
    if (accept(yes)) return true;
  }
  for (const char* no : {"no", "off", "false", "0"}) {
    if (accept(no)) return false;
  }
  reject(text(name, " is ", word("the value of " + name), " but must be yes or no"));
}

Quantity Arguments::quantity(const std::string& name, Range range) {
  if (done() || words_[next_].rfind("v_", 0) != 0) return Quantity(number(name, range));
  return {text(command_, ", ", name), word(name).substr(2), range};
}

void Arguments::reject_keyword(const std::string& allowed) const {
  if (done()) reject("expected one of: " + allowed);
  reject(text("unknown keyword ", words_[next_], "; expected ", allowed));
}

void Arguments::reject(const std::string& reason) const { fail(lmp_, command_ + ": " + reason); }

}  // namespace powderpress

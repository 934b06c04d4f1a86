#include "host/arguments.h"

#include <algorithm>
#include <cctype>
#include <climits>
#include <cstdlib>

#include "atom.h"
#include "utils.h"

namespace powderpress {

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

std::string Arguments::plain_word(const std::string& name) {
  std::string value = word("the name of the " + name);
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '_' || c == '-';
  };
  if (value.empty() || !std::all_of(value.begin(), value.end(), is_plain))
    reject(text(name, " is ", value, " but must be letters, digits, - and _"));
  return value;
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

int Arguments::axis() {
  for (int axis = 0; axis < 3; ++axis) {
    if (accept({"xyz"[axis]})) return axis;
  }
  reject_keyword("x, y or z");
}

TypeRange Arguments::types() {
  int low = 0;
  int high = 0;
  LAMMPS_NS::utils::bounds(FLERR, word("an atom type"), 1, lmp_->atom->ntypes, low, high,
                           lmp_->error);
  return {low - 1, high - 1};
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

#pragma once

#include <cmath>
#include <limits>
#include <stdexcept>
#include <string>

#include "support/text.h"

namespace powderpress {

/// The finite values that a parameter may take, and the words in which to tell a user.
class Range {
 public:
  static constexpr Range any() { return {-kInfinity, false}; }
  static constexpr Range above(double low) { return {low, false}; }
  static constexpr Range from(double low) { return {low, true}; }
  constexpr Range up_to(double high) const { return {low_, includes_low_, high}; }

  bool contains(double value) const {
    return std::isfinite(value) && value <= high_ && (includes_low_ ? value >= low_ : value > low_);
  }

  std::string describe() const {
    std::string words = "a finite number";
    if (low_ > -kInfinity) words += text(includes_low_ ? " >= " : " > ", low_);
    if (high_ < kInfinity) words += text(" and <= ", high_);
    return words;
  }

  /// Returns `value`, or throws std::invalid_argument naming it and this range.
  double check(const std::string& name, double value) const {
    if (contains(value)) return value;
    throw std::invalid_argument(text(name, " is ", value, " but must be ", describe()));
  }

 private:
  static constexpr double kInfinity = std::numeric_limits<double>::infinity();

  constexpr Range(double low, bool includes_low, double high = kInfinity)
      : low_(low), high_(high), includes_low_(includes_low) {}

  double low_;
  double high_;
  bool includes_low_;
};

constexpr Range kPositive = Range::above(0);
constexpr Range kNonNegative = Range::from(0);

}  // namespace powderpress

#pragma once

// The two transcendental functions of the contact law, without branches or library calls so that
// loops over contacts vectorise. They are accurate to 1e-12 for double and 1e-6 for float.

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>

namespace powderpress {
namespace detail {

/// How many terms of each series a precision needs. kAngleOverSine is the series
/// sum of n! (1 - s)^n / (2n + 1)!!, economised by Chebyshev polynomials in 2s - 1.
template <class Real>
struct Precision;

template <>
struct Precision<double> {
  using Bits = std::uint64_t;
  static constexpr std::size_t kLogTerms = 8;
  static constexpr std::size_t kExpTerms = 12;
  static constexpr std::array kAngleOverSine{
      1.2091995761558616,     -0.26360014128048415,    0.06973319208808976,
      -0.019837146960628063,  0.005861628224956008,    -0.0017729279321363164,
      0.0005447799159430971,  -0.00016931323033440466, 5.305080274217873e-05,
      -1.673839117352621e-05, 5.361943651753317e-06,   -1.7134475873328892e-06,
      4.877817247275623e-07,  -1.5344322105680202e-07, 8.648417932907692e-08,
      -2.8711833488967023e-08};
};

template <>
struct Precision<float> {
  using Bits = std::uint32_t;
  static constexpr std::size_t kLogTerms = 4;
  static constexpr std::size_t kExpTerms = 7;
  static constexpr std::array kAngleOverSine{1.20919959F,     -0.263599379F,    0.0697325043F,
                                             -0.0198471546F,  0.0058670371F,    -0.0017378368F,
                                             0.000530057624F, -0.000213703378F, 6.89596403e-05F};
};

constexpr double kLog2 = 0.69314718055994530942;

template <class Real>
constexpr int kMantissaBits = std::numeric_limits<Real>::digits - 1;

/// From here to twice as much, the lowest bit of a Real counts ones.
template <class Real>
constexpr auto kIntegerBase = static_cast<Real>(1ULL << kMantissaBits<Real>);

template <class To, class From>
To reinterpret_bits(From from) {
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

/// Sum of c[First + k] x^k for k < Count, by Estrin's scheme for its short dependency chains.
template <std::size_t First, std::size_t Count, class Coefficients, class Real>
Real polynomial(const Coefficients& c, Real x) {
  static_assert(Count <= 16);
  if constexpr (Count == 1) {
    return static_cast<Real>(c[First]);
  } else {
    constexpr std::size_t kLevel = (Count > 2) + (Count > 4) + (Count > 8);
    constexpr std::size_t kLow = 1U << kLevel;
    Real shift = x;
    for (std::size_t level = 0; level < kLevel; ++level) shift *= shift;
    return polynomial<First, kLow>(c, x) + shift * polynomial<First + kLow, Count - kLow>(c, x);
  }
}

/// log(2^e m) = e log 2 + 2 atanh((m - 1) / (m + 1)), with m between sqrt(1/2) and sqrt(2).
template <class Real>
Real logarithm(Real x) {
  using Bits = typename Precision<Real>::Bits;
  static constexpr std::array kAtanh{1.0,     1.0 / 3,  1.0 / 5,  1.0 / 7,
                                     1.0 / 9, 1.0 / 11, 1.0 / 13, 1.0 / 15};
  constexpr Real kBias = std::numeric_limits<Real>::max_exponent - 1;
  constexpr Bits kMantissa = (Bits{1} << kMantissaBits<Real>)-1;
  const auto root_half = reinterpret_bits<Bits>(static_cast<Real>(0.70710678118654752));
  const Bits bits = reinterpret_bits<Bits>(x) + (reinterpret_bits<Bits>(Real{1}) - root_half);
  const Real e = reinterpret_bits<Real>(reinterpret_bits<Bits>(kIntegerBase<Real>) |
                                        (bits >> kMantissaBits<Real>)) -
                 (kIntegerBase<Real> + kBias);
  const auto m = reinterpret_bits<Real>((bits & kMantissa) + root_half);
  const Real t = (m - 1) / (m + 1);
  return e * static_cast<Real>(kLog2) +
         2 * t * polynomial<0, Precision<Real>::kLogTerms>(kAtanh, t * t);
}

/// exp(n log 2 + r) = 2^n exp(r). Adding kRounder leaves the integer n in the lowest bits.
template <class Real>
Real exponential(Real x) {
  using Bits = typename Precision<Real>::Bits;
  static constexpr std::array kTaylor{1.0,         1.0,          1.0 / 2,       1.0 / 6,
                                      1.0 / 24,    1.0 / 120,    1.0 / 720,     1.0 / 5040,
                                      1.0 / 40320, 1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800};
  constexpr Real kRounder = kIntegerBase<Real> + kIntegerBase<Real> / 2;
  const Real rounded = x * static_cast<Real>(1 / kLog2) + kRounder;
  const Real rest = x - (rounded - kRounder) * static_cast<Real>(kLog2);
  const Real fraction = polynomial<0, Precision<Real>::kExpTerms>(kTaylor, rest);
  return reinterpret_bits<Real>(reinterpret_bits<Bits>(fraction) +
                                (reinterpret_bits<Bits>(rounded) << kMantissaBits<Real>));
}

}  // namespace detail

/// base^exponent for a base >= 0 and an exponent in (0, 1/2]. A zero base gives a finite value
/// near zero.
template <class Real>
Real fractional_power(Real base, Real exponent) {
  return detail::exponential(exponent * detail::logarithm(base));
}

/// acos(s) / sqrt(1 - s^2) for s in [0, 1]. Unlike acos, this ratio is smooth at s = 1.
template <class Real>
Real angle_over_sine(Real s) {
  constexpr const auto& kSeries = detail::Precision<Real>::kAngleOverSine;
  return detail::polynomial<0, kSeries.size()>(kSeries, 2 * s - 1);
}

/// Added to a denominator that may vanish where the quotient is not used.
template <class Real>
constexpr Real kTiny = sizeof(Real) == sizeof(float) ? static_cast<Real>(1e-18)
                                                     : static_cast<Real>(1e-100);

/// The cubic with four coefficients from the constant up, for numbers or for packs of them.
template <class Value>
Value cubic(const Value* coefficients, Value t) {
  return coefficients[0] + t * (coefficients[1] + t * (coefficients[2] + t * coefficients[3]));
}

}  // namespace powderpress

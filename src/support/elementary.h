#pragma once

// The two transcendental functions of the contact law, without branches or library calls so that
// loops over contacts vectorise. Both are accurate to better than 1e-12.

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace powderpress {
namespace detail {

constexpr double kLog2 = 0.69314718055994530942;
constexpr int kMantissaBits = 52;

template <class To, class From>
To reinterpret_bits(From from) {
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

/// Sum of c[First + k] x^k for k < Count, by Estrin's scheme for its short dependency chains.
template <std::size_t First, std::size_t Count, std::size_t N>
double estrin(const std::array<double, N>& c, double x) {
  if constexpr (Count == 1) {
    return c[First];
  } else {
    constexpr std::size_t kLow = Count > 8 ? 8 : (Count > 4 ? 4 : (Count > 2 ? 2 : 1));
    const double x2 = x * x;
    const double x4 = x2 * x2;
    const double shift = kLow == 8 ? x4 * x4 : (kLow == 4 ? x4 : (kLow == 2 ? x2 : x));
    return estrin<First, kLow>(c, x) + shift * estrin<First + kLow, Count - kLow>(c, x);
  }
}

template <std::size_t N>
double polynomial(const std::array<double, N>& coefficients, double x) {
  return estrin<0, N>(coefficients, x);
}

/// log(2^e m) = e log 2 + 2 atanh((m - 1) / (m + 1)), with m between sqrt(1/2) and sqrt(2).
inline double logarithm(double x) {
  constexpr std::array<double, 8> kAtanh{1.0,     1.0 / 3,  1.0 / 5,  1.0 / 7,
                                         1.0 / 9, 1.0 / 11, 1.0 / 13, 1.0 / 15};
  constexpr std::uint64_t kOne = 0x3ff0000000000000;
  constexpr std::uint64_t kRootHalf = 0x3fe6a09e667f3bcd;
  constexpr std::uint64_t kTwoTo52 = 0x4330000000000000;
  const std::uint64_t bits = reinterpret_bits<std::uint64_t>(x) + (kOne - kRootHalf);
  const double e = reinterpret_bits<double>(kTwoTo52 | (bits >> kMantissaBits)) - (0x1p52 + 1023);
  const auto m = reinterpret_bits<double>((bits & ((1ULL << kMantissaBits) - 1)) + kRootHalf);
  const double t = (m - 1) / (m + 1);
  return e * kLog2 + 2 * t * polynomial(kAtanh, t * t);
}

/// exp(n log 2 + r) = 2^n exp(r). Adding kRounder leaves the integer n in the lowest bits.
inline double exponential(double x) {
  constexpr std::array<double, 12> kTaylor{
      1.0,       1.0,        1.0 / 2,     1.0 / 6,      1.0 / 24,      1.0 / 120,
      1.0 / 720, 1.0 / 5040, 1.0 / 40320, 1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800};
  constexpr double kRounder = 0x1.8p52;
  const double rounded = x * (1 / kLog2) + kRounder;
  const double fraction = polynomial(kTaylor, x - (rounded - kRounder) * kLog2);
  return reinterpret_bits<double>(reinterpret_bits<std::uint64_t>(fraction) +
                                  (reinterpret_bits<std::uint64_t>(rounded) << kMantissaBits));
}

}  // namespace detail

/// base^exponent for a base >= 0 and an exponent in (0, 1/2]. A zero base gives a finite value
/// near zero.
inline double fractional_power(double base, double exponent) {
  return detail::exponential(exponent * detail::logarithm(base));
}

/// acos(s) / sqrt(1 - s^2) for s in [0, 1]. Unlike acos, this ratio is smooth at s = 1.
inline double angle_over_sine(double s) {
  // The series sum of n! (1 - s)^n / (2n + 1)!!, economised by Chebyshev polynomials in 2s - 1.
  constexpr std::array<double, 16> kSeries{
      1.2091995761558616,     -0.26360014128048415,    0.06973319208808976,
      -0.019837146960628063,  0.005861628224956008,    -0.0017729279321363164,
      0.0005447799159430971,  -0.00016931323033440466, 5.305080274217873e-05,
      -1.673839117352621e-05, 5.361943651753317e-06,   -1.7134475873328892e-06,
      4.877817247275623e-07,  -1.5344322105680202e-07, 8.648417932907692e-08,
      -2.8711833488967023e-08};
  return detail::polynomial(kSeries, 2 * s - 1);
}

}  // namespace powderpress

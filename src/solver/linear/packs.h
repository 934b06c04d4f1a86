#pragma once

// Explicit vector code, for the loops that read or write nodes out of order. A compiler left to
// itself does that one float at a time, or with gather instructions that are no faster. Here each
// node is one load of a Quad, and a transposition turns the Quads into packs of x, y and z.

#include <array>
#include <utility>

#if defined(__x86_64__) && (defined(__clang__) || __GNUC__ >= 12)
#define POWDERPRESS_HAS_WIDE_PACKS
#include <immintrin.h>
#endif

#include "solver/linear/quad.h"
#include "support/vectorise.h"

namespace powderpress {
namespace detail {

template <int Width>
struct PackOf {
  // NOLINTNEXTLINE(modernize-use-using): GCC drops a dependent attribute from an alias
  typedef float Type __attribute__((vector_size(Width * sizeof(float))));
  // NOLINTNEXTLINE(modernize-use-using)
  typedef unsigned Words __attribute__((vector_size(Width * sizeof(unsigned))));
  // NOLINTNEXTLINE(modernize-use-using)
  typedef int Integers __attribute__((vector_size(Width * sizeof(int))));
};

/// The given lanes of `a` followed by `b`.
template <int... Lane, class Pack>
auto shuffle(Pack a, Pack b) {
#ifdef POWDERPRESS_HAS_WIDE_PACKS
  return __builtin_shufflevector(a, b, Lane...);
#else
  return Pack{(Lane < kQuad ? a : b)[Lane % kQuad]...};  // all packs are Quads
#endif
}

// These fill a pack with the Quads at every fourth slot. It is passed by reference, as functions
// for different processors would disagree on the registers.

inline void load_every_fourth(const float* values, const unsigned* slots, Quad& pack) {
  pack = at_slot(values, *slots);
}

#ifdef POWDERPRESS_HAS_WIDE_PACKS
__attribute__((target("avx"))) inline void load_every_fourth(const float* values,
                                                             const unsigned* slots,
                                                             PackOf<8>::Type& pack) {
  pack = _mm256_insertf128_ps(_mm256_castps128_ps256(at_slot(values, slots[0])),
                              at_slot(values, slots[4]), 1);
}

__attribute__((target("avx512f"))) inline void load_every_fourth(const float* values,
                                                                 const unsigned* slots,
                                                                 PackOf<16>::Type& pack) {
  pack = _mm512_castps128_ps512(at_slot(values, slots[0]));
  pack = _mm512_insertf32x4(pack, at_slot(values, slots[4]), 1);
  pack = _mm512_insertf32x4(pack, at_slot(values, slots[8]), 2);
  pack = _mm512_insertf32x4(pack, at_slot(values, slots[12]), 3);
}
#endif

/// Applies one shuffle to each pair of Quads in two packs; 0 to 3 pick from `a`, 4 to 7 from `b`.
template <int... Pick, class Pack, int... Lane>
Pack mix(Pack a, Pack b, std::integer_sequence<int, Lane...> /*lanes*/) {
  constexpr std::array kPicks{Pick...};
  constexpr int kWidth = sizeof...(Lane);
  return shuffle<(Lane / kQuad * kQuad + kPicks[Lane % kQuad] % kQuad +
                  kPicks[Lane % kQuad] / kQuad * kWidth)...>(a, b);
}

}  // namespace detail

constexpr float kLargestShort = 32767;
constexpr float kShortGain = 65536;

/// The operations on packs of `Width` floats. Arrays of floats must be aligned to a whole pack.
template <int Width>
class Packs {
 public:
  static constexpr int kWidth = Width;
  using Pack = typename detail::PackOf<Width>::Type;
  using Vector = Vector3<Pack>;
  using Four = std::array<Pack, kQuad>;

  static Pack everywhere(float value) { return value - Pack{}; }

  static Pack load(const float* values) { return *reinterpret_cast<const Pack*>(values); }

  // NOLINTNEXTLINE(readability-non-const-parameter): it is written through the cast
  static void store(Pack pack, float* values) { *reinterpret_cast<Pack*>(values) = pack; }

  /// Reads from `lane` on in three consecutive columns.
  template <class Column>
  static Vector load(const Column* columns, int lane) {
    return {load(&columns[0][lane]), load(&columns[1][lane]), load(&columns[2][lane])};
  }

  template <class Column>
  static void store(const Vector& vector, Column* columns, int lane) {
    store(vector.x, &columns[0][lane]);
    store(vector.y, &columns[1][lane]);
    store(vector.z, &columns[2][lane]);
  }

  /// The Quads at `Width` slots, as a pack for each of their lanes.
  static Four gather_four(const float* values, const unsigned* slots) {
    Four rows;
    for (int r = 0; r < kQuad; ++r) detail::load_every_fourth(values, slots + r, rows[r]);
    return transpose(rows);
  }

  static Vector gather(const float* values, const unsigned* slots) {
    const Four lanes = gather_four(values, slots);
    return {lanes[0], lanes[1], lanes[2]};
  }

  /// To and from four packs, of which the r-th has the Quads of lanes r, r + 4, ...
  static Four quads_of(const Vector& vector) {
    return transpose({vector.x, vector.y, vector.z, Pack{}});
  }

  static Vector vector_of(const Four& quads) {
    const Four lanes = transpose(quads);
    return {lanes[0], lanes[1], lanes[2]};
  }

  /// Writes the vector of lane k to quads[place_of(k)].
  static void unpack(const Vector& vector, Quad* quads) {
    const Four packs = quads_of(vector);
    for (int p = 0; p < kQuad; ++p) store(packs[p], reinterpret_cast<float*>(quads) + p * Width);
  }

  static constexpr int place_of(int lane) { return lane % kQuad * (Width / kQuad) + lane / kQuad; }

  /// The inverse of gather().
  static void scatter(const Vector& vector, float* values, const unsigned* slots) {
    alignas(sizeof(Pack)) std::array<Quad, Width> quads;
    unpack(vector, quads.data());
#pragma GCC unroll 16
    for (int k = 0; k < Width; ++k) at_slot(values, slots[k]) = quads[place_of(k)];
  }

  /// Rounds two packs, of magnitudes up to kLargestShort, to integers of 16 bits in one word.
  static void store_shorts(Pack high, Pack low, unsigned* words) {
    constexpr float kRounder = 1.5F * (1 << 23);  // adding it leaves an integer in the lowest bits
    *reinterpret_cast<Words*>(words) = reinterpret_cast<Words>(high + kRounder) << 16 |
                                       (reinterpret_cast<Words>(low + kRounder) & 0xFFFF);
  }

  /// What store_shorts() wrote, times kShortGain.
  static std::array<Pack, 2> load_shorts(const unsigned* words) {
    using Integers = typename detail::PackOf<Width>::Integers;
    const Words both = *reinterpret_cast<const Words*>(words);
    return {__builtin_convertvector(reinterpret_cast<Integers>(both & 0xFFFF0000), Pack),
            __builtin_convertvector(reinterpret_cast<Integers>(both << 16), Pack)};
  }

  /// The difference of the integers whose bits are in two packs, which may have wrapped around.
  static Pack words_less(Pack first, Pack second) {
    using Integers = typename detail::PackOf<Width>::Integers;
    const Words difference = reinterpret_cast<Words>(first) - reinterpret_cast<Words>(second);
    return __builtin_convertvector(reinterpret_cast<Integers>(difference), Pack);
  }

  static double total(Pack pack) {
    double sum = 0;
    for (int k = 0; k < Width; ++k) sum += pack[k];
    return sum;
  }

 private:
  using Words = typename detail::PackOf<Width>::Words;

  /// Transposes each 4 x 4 block that lies across the four packs.
  static Four transpose(const Four& rows) {
    constexpr std::make_integer_sequence<int, Width> kAll;
    const Pack low01 = detail::mix<0, 4, 1, 5>(rows[0], rows[1], kAll);
    const Pack low23 = detail::mix<0, 4, 1, 5>(rows[2], rows[3], kAll);
    const Pack high01 = detail::mix<2, 6, 3, 7>(rows[0], rows[1], kAll);
    const Pack high23 = detail::mix<2, 6, 3, 7>(rows[2], rows[3], kAll);
    return {detail::mix<0, 1, 4, 5>(low01, low23, kAll),
            detail::mix<2, 3, 6, 7>(low01, low23, kAll),
            detail::mix<0, 1, 4, 5>(high01, high23, kAll),
            detail::mix<2, 3, 6, 7>(high01, high23, kAll)};
  }
};

namespace detail {

#if defined(POWDERPRESS_HAS_WIDE_PACKS) && defined(__AVX512F__)
constexpr int kCompiledWidth = 16;
#elif defined(POWDERPRESS_HAS_WIDE_PACKS) && defined(__AVX2__)
constexpr int kCompiledWidth = 8;
#else
constexpr int kCompiledWidth = 4;
#endif

template <class Kernel>
__attribute__((flatten)) auto run_as_compiled(Kernel kernel) {
  return kernel(Packs<kCompiledWidth>{});
}

#ifdef POWDERPRESS_CHOOSES_AT_RUN_TIME
template <class Kernel>
__attribute__((flatten, target("avx512f,avx512vl,avx512dq,avx512bw,fma"))) auto run_with_avx512(
    Kernel kernel) {
  return kernel(Packs<16>{});
}

template <class Kernel>
__attribute__((flatten, target("avx2,fma"))) auto run_with_avx2(Kernel kernel) {
  return kernel(Packs<8>{});
}
#endif

}  // namespace detail

/// Calls kernel(Packs<Width>{}) for the widest registers at hand, and returns its result.
template <class Kernel>
auto with_packs(Kernel kernel) {
#ifdef POWDERPRESS_CHOOSES_AT_RUN_TIME
  if (__builtin_cpu_supports("x86-64-v4")) return detail::run_with_avx512(kernel);
  if (__builtin_cpu_supports("x86-64-v3")) return detail::run_with_avx2(kernel);
#endif
  return detail::run_as_compiled(kernel);
}

}  // namespace powderpress

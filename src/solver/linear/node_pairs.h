#pragma once

// Packs for particles that turn. Their two nodes lie side by side, so one load reads both.

#include "solver/linear/packs.h"

namespace powderpress {
namespace detail {

#ifdef POWDERPRESS_HAS_WIDE_PACKS
__attribute__((target("avx512f,avx512dq"))) inline void load_octets(const float* low,
                                                                    const float* high,
                                                                    PackOf<16>::Type& pack) {
  pack = _mm512_castps256_ps512(_mm256_loadu_ps(low));
  pack = _mm512_insertf32x8(pack, _mm256_loadu_ps(high), 1);
}
#else
template <class Pack>
void load_octets(const float* low, const float* high, Pack& pack);
#endif

}  // namespace detail

/// A value at both nodes, for the contacts of one pack.
template <class P>
class NodePairs {
 public:
  typename P::Vector move;
  typename P::Vector turn;

  /// From `lane` on in six consecutive columns.
  template <class Column>
  static NodePairs load(const Column* columns, int lane) {
    return {P::load(columns, lane), P::load(columns + 3, lane)};
  }

  template <class Column>
  void store(Column* columns, int lane) const {
    P::store(move, columns, lane);
    P::store(turn, columns + 3, lane);
  }

  /// The difference of two particles' displacements, and the sum of their turns.
  static NodePairs between(const float* values, const unsigned* first, const unsigned* second) {
    Four moves;
    Four turns;
#pragma GCC unroll 4
    for (int r = 0; r < kQuad; ++r) {
      const auto part = [&](int half) {
        return fetch(values, first + r, half) + signs(-1, half) * fetch(values, second + r, half);
      };
      const Pack low = part(0);
      const Pack high = part(1);
      moves[r] = alternate<0>(low, high, kLanesOfPack);
      turns[r] = alternate<1>(low, high, kLanesOfPack);
    }
    return {P::vector_of(moves), P::vector_of(turns)};
  }

  /// Adds it to both particles, with a sign on the second one's displacement. Neighbouring contacts
  /// tend to share a particle and would wait for each other's sums, so they are taken in strides.
  void add_to(float* values, const unsigned* first, const unsigned* second, float sign) const {
    const Four moves = P::quads_of(move);
    const Four turns = P::quads_of(turn);
#pragma GCC unroll 4
    for (int r = 0; r < kQuad; ++r) {
      const auto add = [&](Pack added, int half) {
        accumulate(added, values, first + r, half);
        accumulate(signs(sign, half) * added, values, second + r, half);
      };
      add(interleave<0>(moves[r], turns[r], kLanesOfPack), 0);
      add(interleave<1>(moves[r], turns[r], kLanesOfPack), 1);
    }
  }

 private:
  using Pack = typename P::Pack;
  using Four = typename P::Four;
  using Octet = float __attribute__((vector_size(2 * sizeof(Quad)), aligned(sizeof(Quad))));

  static constexpr int kWidth = P::kWidth;
  static constexpr std::make_integer_sequence<int, kWidth> kLanesOfPack{};

  // The nodes of the particles at every fourth slot fill two packs. These take one of the halves.

  static Pack fetch(const float* values, const unsigned* slots, int half) {
    if constexpr (kWidth == kQuad) {
      return at_slot(values, *slots + kQuad * half);
    } else if constexpr (kWidth == 2 * kQuad) {
      return *reinterpret_cast<const Octet*>(values + slots[kQuad * half]);
    } else {
      Pack both;
      detail::load_octets(values + slots[kQuad * 2 * half], values + slots[kQuad * (2 * half + 1)],
                          both);
      return both;
    }
  }

  static void accumulate(Pack added, float* values, const unsigned* slots, int half) {
    const auto octet = [&](int k) { return reinterpret_cast<Octet*>(values + slots[kQuad * k]); };
    if constexpr (kWidth == kQuad) {
      at_slot(values, *slots + kQuad * half) += added;
    } else if constexpr (kWidth == 2 * kQuad) {
      *octet(half) += added;
    } else {
      *octet(2 * half) += detail::shuffle<0, 1, 2, 3, 4, 5, 6, 7>(added, added);
      *octet(2 * half + 1) += detail::shuffle<8, 9, 10, 11, 12, 13, 14, 15>(added, added);
    }
  }

  /// `sign` at the displacements, and one at the turns.
  static Pack signs(float sign, int half) {
    const Pack at_moves = P::everywhere(sign);
    const Pack at_turns = P::everywhere(1);
    return half == 0 ? interleave<0>(at_moves, at_turns, kLanesOfPack)
                     : interleave<1>(at_moves, at_turns, kLanesOfPack);
  }

  /// Every other Quad of two packs.
  template <int First, int... Lane>
  static Pack alternate(Pack low, Pack high, std::integer_sequence<int, Lane...> /*lanes*/) {
    return detail::shuffle<((2 * (Lane / kQuad) + First) * kQuad + Lane % kQuad)...>(low, high);
  }

  /// One half of the Quads of two packs, taken in turn.
  template <int Half, int... Lane>
  static Pack interleave(Pack even, Pack odd, std::integer_sequence<int, Lane...> /*lanes*/) {
    constexpr auto kSource = [](int place) {
      return place / kQuad % 2 * kWidth + place / kQuad / 2 * kQuad + place % kQuad;
    };
    return detail::shuffle<kSource(Half * kWidth + Lane)...>(even, odd);
  }
};

}  // namespace powderpress

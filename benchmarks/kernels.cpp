// Times the solver's two hot loops on a pressed bed, beside what this core can stream and compute.

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>

#include "solver/beds.h"
#include "support/flush_to_zero.h"
#include "support/vectorise.h"

namespace powderpress {
namespace {

/// The shortest of several timings of an action, in nanoseconds.
template <class Action>
double best_time(Action action) {
  using Clock = std::chrono::steady_clock;
  std::chrono::duration<double, std::nano> best = std::chrono::hours(1);
  for (int repeat = 0; repeat < 40; ++repeat) {
    const Clock::time_point start = Clock::now();
    action();
    best = std::min<decltype(best)>(best, Clock::now() - start);
  }
  return best.count();
}

/// In bytes per nanosecond, for reading two arrays that together have the given size.
double read_bandwidth(std::size_t bytes) {
  const std::vector<Quad> first(bytes / 2 / sizeof(Quad), Quad{1, 1, 1, 0});
  const std::vector<Quad> second(first.size(), Quad{1, 2, 3, 0});
  return static_cast<double>(bytes) /
         best_time([&] { dot_product(first, second, static_cast<int>(first.size())); });
}

constexpr int kChains = 160;
constexpr int kRounds = 20000;

POWDERPRESS_KERNEL void multiply_and_add(std::array<float, kChains>& chains) noexcept {
  std::array<float, kChains> held = chains;
  for (int round = 0; round < kRounds; ++round) {
    for (float& value : held) value = value * 0.999F + 1;
  }
  chains = held;
}

void report_limits() {
  for (const int kilobytes : {512, 4096, 131072}) {
    std::printf("reading %6d kB           %6.1f GB/s\n", kilobytes,
                read_bandwidth(1024UL * kilobytes));
  }
  std::array<float, kChains> chains{};
  const double time = best_time([&] { multiply_and_add(chains); });
  std::printf("multiply-add, single        %6.1f Gflop/s (ending at %g)\n",
              2.0 * kChains * kRounds / time, chains[0]);
}

int report_kernels() {
  SerialHost host(beds::material_one());
  const double dense_gap = beds::fill_die(host, 6512, 5e-3);
  StepSettings rough;
  rough.solver.tolerance = 0.3;
  if (!beds::press(host, dense_gap / 0.85, 6, rough).converged) return 1;

  [[maybe_unused]] const FlushToZero flush;
  Problem problem;
  Network network;
  host.refresh();
  problem.pose(host, network);
  Forces forces;
  const auto evaluate = [&](Forces::Move move) {
    forces.evaluate(network, network.displacement, move, host.communicator());
  };
  evaluate(Forces::Move::kJump);
  const double evaluation = best_time([&] { evaluate(Forces::Move::kTrial); });
  const double exact =
      best_time([&] { problem.evaluate_exactly(network, network.displacement, forces); });
  Hessian hessian;
  const double assembly = best_time([&] { hessian.assemble(network, forces); });
  const double product = best_time([&] { hessian.multiply(network.displacement, 0); });

  const double closed = hessian.springs();
  const double listed = host.contacts().size();
  const double row_bytes = 1.0 * hessian.rows().columns().size() * sizeof(Rows::Column);
  std::printf("Hessian product             %6.1f ns per closed contact (%.0f, %.0f bytes each)\n",
              product / closed, closed, row_bytes / closed);
  std::printf("Hessian assembly            %6.1f ns per closed contact\n", assembly / closed);
  std::printf("forces, single precision    %6.1f ns per listed contact (%.0f, %zu bytes each)\n",
              evaluation / listed, listed, (sizeof(Links) + sizeof(LinkStates)) / kLanes);
  std::printf("forces, double precision    %6.1f ns per listed contact\n", exact / listed);
  return 0;
}

}  // namespace
}  // namespace powderpress

int main() {
  powderpress::report_limits();
  return powderpress::report_kernels();
}

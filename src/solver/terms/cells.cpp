// The cells' forces. cell_mesh.cpp chooses cells and cuts patches, and cell_springs.cpp has the
// Hessian.

#include "solver/terms/cells.h"

#include "solver/terms/forces.h"

namespace powderpress {
namespace {

/// Updates the secant memory as a contact does. Returns what the trapezoid rule misses of the drop
/// in energy, per volume of solid.
double learn_from_squeeze(const CellResponse& before, const CellResponse& after, double squeezing,
                          HomeCell& cell) {
  const double rise = after.pressure - before.pressure;
  const double known = std::max<double>(kSurprise * before.stiffness, cell.secant_memory);
  if (std::abs(rise) > std::max(10 * kRoundOff * before.pressure, known * std::abs(squeezing)))
    cell.secant_memory = static_cast<float>(rise / squeezing);
  const double work = squeezing * (before.pressure + after.pressure) / 2;
  const double missed = before.energy - after.energy + work;
  return std::abs(missed) > kRoundOff * std::abs(work) ? missed : 0;
}

/// The passes over a batch of cells. Each is a short loop, so that the processor can work on
/// several cells at once.
class CellPasses {
 public:
  explicit CellPasses(const WholePass& pass)
      : pass_(pass), network_(pass.network), forces_(pass.forces) {}

  /// Returns the index after the last cell of the batch.
  int run_from(int first) {
    const int end = batch_.measure(network_, pass_.displacement, first);
    swellings_.clear();
    for (int c = first; c < end; ++c)
      swellings_.push_back(
          batch_.fit(network_.cells[c], network_.solid_radius(network_.cells[c])).swelling);
    for (int c = first; c < end; ++c) respond(c, swellings_[c - first]);
    with_face_packs([&](auto packs) {
      for (int c = first; c < end; ++c) list_gradients(packs, c);
      for (int c = first; c < end; ++c) push(c);
    });
    return end;
  }

  double energy_correction() const { return energy_correction_; }

 private:
  void respond(int c, float swelling) {
    HomeCell& cell = network_.cells[c];
    Cells::State& state = forces_.cells[c];
    const double solid = sphere_volume(network_.solid_radius(cell));
    const double squeeze = cell.squeeze - swelling / solid;
    const CellResponse response =
        cell.law.respond(squeeze, pass_.is_trial ? state.response : CellResponse{});
    if (pass_.is_trial && squeeze != state.squeeze) {
      energy_correction_ +=
          solid * learn_from_squeeze(state.response, response, squeeze - state.squeeze, cell);
    }
    state = {squeeze, response, 0};
  }

  template <class P>
  void list_gradients(P /*packs*/, int c) {
    const HomeCell cell = network_.cells[c];
    const auto pressure = static_cast<float>(forces_.cells[c].response.pressure);
    const float* gradient = batch_.of(cell, FaceBatch::kGradient);
    for (int w = 0; w < cell.walls; ++w)
      forces_.wall_gradients[cell.first_wall + w] =
          -gradient[w] * batch_.of(cell, FaceBatch::kTravel)[w];
    if (pressure == 0 && cell.secant_memory == 0) return;

    const std::array normal{batch_.of(cell, FaceBatch::kNormal),
                            batch_.of(cell, FaceBatch::kNormal + 1),
                            batch_.of(cell, FaceBatch::kNormal + 2)};
    const unsigned* neighbours = &network_.cell_neighbours[cell.first_face];
    Cells::Gradient* const first = &forces_.gradients[Cells::first_gradient(network_, c)];
    Cells::Gradient* next = first;
    Quad own{};
    for (int k = 0; k < cell.faces; k += P::kWidth) {
      alignas(sizeof(typename P::Pack)) std::array<Quad, P::kWidth> vectors;
      float* total_force = pass_.sums.total_force.data();
      P::store(P::load(total_force) + pressure * P::load(gradient + k), total_force);
      P::unpack(-P::load(gradient + k) * P::load(normal.data(), k), vectors.data());
      const auto is_kept = P::load(gradient + k) != 0;
#pragma GCC unroll 8
      for (int lane = 0; lane < P::kWidth; ++lane) {
        own -= vectors[lane];
        next->set(vectors[P::place_of(lane)], neighbours[k + lane]);
        next += is_kept[lane] & 1;  // too random to branch on
      }
    }
    next->set(own, cell.slot);
    const auto count = static_cast<int>(next - first) / Cells::kGradientsAtOnce + 1;
    forces_.cells[c].gradients = count * Cells::kGradientsAtOnce;
    for (int k = 1; k < Cells::kGradientsAtOnce; ++k)
      next[k].set(Quad{}, network_.nodes.fixed_slot());
    pass_.sums.loaded_contacts[c % kLanes] += pressure != 0 ? cell.open_faces : 0;
  }

  void push(int c) {
    const auto pressure = static_cast<float>(forces_.cells[c].response.pressure);
    Cells::spread(&forces_.gradients[Cells::first_gradient(network_, c)],
                  forces_.cells[c].gradients, pressure - Quad{}, floats(forces_.owed));
  }

  const WholePass& pass_;
  Network& network_;
  Forces& forces_;
  FaceBatch& batch_ = forces_.face_batch;
  std::vector<float> swellings_;
  double energy_correction_ = 0;
};

}  // namespace

bool Cells::acts(const Network& network) { return network.has_cells; }

void Cells::make_room(const Network& network, Forces& forces) {
  forces.cells.resize(network.cells.size());
  forces.gradients.resize(network.cell_neighbours.size() + kGradientsAtOnce * network.cells.size());
  forces.wall_gradients.resize(network.cell_walls.size());
}

void Cells::exert(const WholePass& pass) {
  assign_zeros(pass.forces.owed, pass.network.nodes.count());
  CellPasses passes(pass);
  for (int c = 0; c < static_cast<int>(pass.network.cells.size());) c = passes.run_from(c);
  pass.sums.energy_correction[0] += static_cast<float>(passes.energy_correction());
}

void Cells::add_reactions(const Network& network, const Forces& forces,
                          std::vector<double>& on_wall) {
  for (std::size_t c = 0; c < network.cells.size(); ++c) {
    const HomeCell& cell = network.cells[c];
    for (int w = cell.first_wall; w < cell.first_wall + cell.walls; ++w) {
      if (const int node = network.cell_walls[w].wall_node; node >= 0)
        on_wall[node] += forces.cells[c].response.pressure * forces.wall_gradients[w];
    }
  }
}

}  // namespace powderpress

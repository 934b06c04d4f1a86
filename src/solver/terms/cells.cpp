// The cells' forces. cell_mesh.cpp chooses cells and cuts patches, and cell_springs.cpp has the
// Hessian.

#include "solver/terms/cells.h"

#include "solver/terms/forces.h"

namespace powderpress {
namespace {

/// Updates the secant memory as a contact does. Returns what the trapezoid rule misses of the drop
/// in energy, per volume of solid.
double learn_from_squeeze(const CellResponse& before, const CellResponse& after, double squeezing,
                          float surprise, ReferenceCell& cell) {
  const double rise = after.pressure - before.pressure;
  const double known = std::max<double>(surprise * before.stiffness, cell.secant_memory);
  if (std::abs(rise) > std::max(10 * kRoundOff * before.pressure, known * std::abs(squeezing)))
    cell.secant_memory = static_cast<float>(rise / squeezing);
  const double work = squeezing * (before.pressure + after.pressure) / 2;
  const double missed = before.energy - after.energy + work;
  return std::abs(missed) > kRoundOff * std::abs(work) ? missed : 0;
}

/// The passes over a group of cells.
class CellPasses {
 public:
  explicit CellPasses(const WholePass& pass)
      : pass_(pass), network_(pass.network), forces_(pass.forces) {}

  void run(const CellGroup& group) {
    const CellShapes shapes = batch_.measure(network_, pass_.displacement, group);
    CellLanes<float> pressures{};
    bool is_stiff = false;
    for (int lane = 0; lane < group.cells; ++lane) {
      const int c = group.first_cell + lane;
      const ReferenceCell& cell = network_.cells[c];
      pressures[lane] = respond(c, shapes.swelling[lane]);
      is_stiff |= pressures[lane] != 0 || cell.secant_memory != 0;
      pass_.sums.loaded_contacts[lane] += pressures[lane] != 0 ? cell.open_faces : 0;
      if (cell.walls > 0)
        forces_.pushes[network_.slot_of(c, CellMesh::kOwn) / kQuad] = {pressures[lane],
                                                                       shapes.radius[lane]};
      for (int w = 0; w < cell.walls; ++w) {
        forces_.wall_gradients[cell.first_wall + w] =
            -batch_[FaceBatch::kGradient][w][lane] * batch_[FaceBatch::kTravel][w][lane];
      }
    }
    if (is_stiff) with_cell_packs([&](auto packs) { push(packs, group, pressures); });
  }

  double energy_correction() const { return energy_correction_; }

 private:
  /// Returns the pressure.
  float respond(int c, float swelling) {
    ReferenceCell& cell = network_.cells[c];
    Cells::State& state = forces_.cells[c];
    const double solid = cell.dense_volume;
    const double squeeze = cell.squeeze - swelling / solid;
    const CellResponse response =
        cell.law.respond(squeeze, pass_.is_trial ? state.response : CellResponse{});
    if (pass_.is_trial && squeeze != state.squeeze) {
      energy_correction_ +=
          solid * learn_from_squeeze(state.response, response, squeeze - state.squeeze,
                                     network_.tuning.springs.surprise, cell);
    }
    state = {squeeze, response};
    return static_cast<float>(response.pressure);
  }

  /// Lists the gradients, and adds the forces.
  template <class P>
  void push(P /*packs*/, const CellGroup& group, const CellLanes<float>& pressures) {
    using Vector = typename P::Vector;
    constexpr int kPacks = kCellsInGroup / P::kWidth;
    GradientColumn* gradients = forces_.gradients.data();
    const CellLanes<unsigned>* slots = network_.cell_slots.data();
    float* owed = floats(forces_.owed);
    const auto list = [&](int column, int lane, const Vector& gradient) {
      alignas(sizeof(typename P::Pack)) std::array<Quad, P::kWidth> quads;
      P::unpack(gradient, quads.data());
#pragma GCC unroll 8
      for (int k = 0; k < P::kWidth; ++k) {
        const Quad each = quads[P::place_of(k)];
        gradients[column].set_in_turn(lane + k, each);
        at_slot(owed, slots[column][lane + k]) += pressures[lane + k] * each;
      }
    };
    std::array<Vector, kPacks> own{};
    typename P::Pack total_force{};
    for (int f = 0; f < group.faces(); ++f) {
      for (int lane = 0; lane < kCellsInGroup; lane += P::kWidth) {
        const auto field = [&](int name) { return P::load(&batch_[name][f][lane]); };
        const auto size = field(FaceBatch::kGradient);
        const Vector gradient =
            size * Vector{field(FaceBatch::kNormal), field(FaceBatch::kNormal + 1),
                          field(FaceBatch::kNormal + 2)};
        total_force += P::load(&pressures[lane]) * size;
        own[lane / P::kWidth] += gradient;
        list(group.begin + f, lane, -gradient);
      }
    }
    for (int pack = 0; pack < kPacks; ++pack) list(group.own, pack * P::kWidth, own[pack]);
    P::store(P::load(pass_.sums.total_force.data()) + total_force, pass_.sums.total_force.data());
  }

  const WholePass& pass_;
  Network& network_;
  Forces& forces_;
  FaceBatch& batch_ = forces_.face_batch;
  double energy_correction_ = 0;
};

}  // namespace

bool Cells::acts(const Network& network) { return network.has_cells; }

void Cells::size_states(const Network& network, Forces& forces) {
  forces.cells.resize(network.cells.size());
  forces.gradients.resize(network.cell_slots.size() + 1);
  forces.wall_gradients.resize(network.cell_walls.size());
}

void Cells::prepare(const WholePass& pass) {
  assign_zeros(pass.forces.owed, pass.network.nodes.count());
  pass.forces.pushes.assign_zeros(pass.network.nodes.count());
  CellPasses passes(pass);
  for (const CellGroup& group : pass.network.cell_groups) passes.run(group);
  pass.sums.energy_correction[0] += static_cast<float>(passes.energy_correction());
}

void Cells::add_reactions(const Network& network, const Forces& forces,
                          std::vector<double>& on_wall) {
  for (int c = 0; c < network.cells.size(); ++c) {
    const ReferenceCell& cell = network.cells[c];
    for (int w = cell.first_wall; w < cell.first_wall + cell.walls; ++w) {
      if (const int node = network.cell_walls[w].wall_node; node >= 0)
        on_wall[node] += forces.cells[c].response.pressure * forces.wall_gradients[w];
    }
  }
}

}  // namespace powderpress

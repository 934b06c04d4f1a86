#include "solver/hessian.h"

#include <algorithm>

#include "solver/knob.h"
#include "support/vectorise.h"

namespace powderpress {
namespace {

using NormalSprings = Hessian::NormalSprings;

/// The springs of one tile, a column per lane of their Quads.
struct SpringColumns {
  alignas(64) ContactTile::Column<float> x, y, z, sideways, excess;
};

// A contact's Hessian is k n n^T + t (I - n n^T) = (k - t) n n^T + t I, with t = -P / r for a pair.
POWDERPRESS_KERNEL void shape_springs(const Forces::Tile& tile, float unit, float* memory,
                                      SpringColumns& __restrict springs) noexcept {
  const float fade = KNOB(FADE, 0.85);
  const float forget = KNOB(FORGET, 1e-3);
  const float negative = KNOB(NEGATIVE, 0);
  const int size = tile.size;
#pragma omp simd
  for (int k = 0; k < size; ++k) {
    const float tangent = tile.stiffness[k] * unit;
    const float remembered = memory[k] * unit;
    const bool remembers = remembered > forget;
    const float stiffness = remembers && remembered > tangent ? remembered : (tangent < 0 ? negative * tangent : tangent);
    memory[k] = remembers ? fade * memory[k] : 0.0F;
    const float sideways = tile.sideways[k] * unit;
    const float root = std::sqrt(std::abs(stiffness - sideways));
    springs.x[k] = root * tile.nx[k];
    springs.y[k] = root * tile.ny[k];
    springs.z[k] = root * tile.nz[k];
    springs.sideways[k] = sideways;
    springs.excess[k] = stiffness - sideways;
  }
}

POWDERPRESS_KERNEL void sort_springs(const Network& network, const Forces::Tile& tile,
                                     const SpringColumns& columns,
                                     NormalSprings& __restrict stiffening,
                                     NormalSprings& __restrict softening) noexcept {
  const Nodes nodes = network.nodes;
  const int* first = network.contacts.first.data() + tile.begin;
  const bool at_wall = tile.begin >= network.contacts.pairs();
  const int* second = at_wall ? nullptr : network.contacts.second.data() + tile.begin;
  NormalSprings::Ends* ends = stiffening.ends.data();
  Quad* springs = stiffening.springs.data();
  int count = stiffening.count;
  for (int k = 0; k < tile.size; ++k) {
    // Written first and kept only if needed: whether a contact is open is too random to branch on.
    ends[count] = {nodes.of(first[k]), at_wall ? nodes.fixed() : nodes.of(second[k])};
    springs[count] = Quad{columns.x[k], columns.y[k], columns.z[k], columns.sideways[k]};
    if (columns.excess[k] < 0) {
      softening.ends.push_back(ends[count]);
      softening.springs.push_back(springs[count]);
      ++softening.count;
    }
    count += columns.excess[k] > 0 ? 1 : 0;
  }
  stiffening.count = count;
}

POWDERPRESS_KERNEL void add_diagonal(const NormalSprings& normal, int begin,
                                     Block* __restrict diagonal) noexcept {
  for (int c = begin; c < normal.count; ++c) {
    const Block block = Block::outer(normal.springs[c], normal.springs[c]);
    diagonal[normal.ends[c].first] += block;
    diagonal[normal.ends[c].second] += block;
  }
}

template <int Sign>
void add_normal_product(const NormalSprings& normal, const Quad* __restrict move,
                        Quad* __restrict result) {
  const NormalSprings::Ends* ends = normal.ends.data();
  const Quad* springs = normal.springs.data();
  const int count = normal.count;
  for (int c = 0; c < count; ++c) {
    const auto [first, second] = ends[c];
    const Quad spring = springs[c];
    const Quad relative = move[first] - move[second];
    const Quad force = spare_everywhere(spring) * relative +
                       static_cast<float>(Sign) * spring * dot_everywhere(spring, relative);
    result[first] += force;
    result[second] -= force;
  }
}

POWDERPRESS_KERNEL void add_normal_products(const NormalSprings& stiffening,
                                            const NormalSprings& softening, const Quad* move,
                                            Quad* result) noexcept {
  add_normal_product<1>(stiffening, move, result);
  add_normal_product<-1>(softening, move, result);
}

Vec3 any_tangent(const Vec3& normal) {
  return cross(normal, Vec3::unit(std::abs(normal.x) < 0.5 ? 0 : 1));
}

// A sliding contact has no stiffness along its slip, until the slip reverses. It is given a share
// of its secant stiffness there, which fades for as long as it keeps sliding.
POWDERPRESS_KERNEL void shape_shear_springs(Network& network, const Forces& forces, float unit,
                                            Hessian::ShearSpring* springs,
                                            Block* diagonal) noexcept {
  const float fade = KNOB(SFADE, 0.6);
  const float least = KNOB(SLEAST, 0.05);
  for (const Forces::Grasp& grasp : forces.grasps) {
    const Vec3 normal = vec3(grasp.normal);
    const double size = norm(vec3(grasp.elastic));
    const bool sliding = size > grasp.limit;
    float& memory = network.sticking_memory[grasp.contact];
    const double across = grasp.elastic[3] * unit * (sliding ? grasp.limit / size : 1.0);
    const double along = sliding ? memory * across : across;
    memory = sliding ? std::max(fade * memory, least) : 1.0F;

    const Vec3 direction = sliding ? vec3(grasp.elastic) : any_tangent(normal);
    const Vec3 tangent = (1 / norm(direction)) * direction;
    const Hessian::ShearSpring spring{quad(tangent, along), quad(cross(normal, tangent), across),
                                      network.nodes.of(network.contacts.first[grasp.contact]),
                                      network.second_node(grasp.contact), grasp.normal[3]};
    *springs++ = spring;

    const float lever2 = spring.lever * spring.lever;
    Block moving = Block::outer(spring.along[3] * spring.along, spring.along);
    moving += Block::outer(spring.across[3] * spring.across, spring.across);
    Block turning = Block::outer(lever2 * spring.along[3] * spring.across, spring.across);
    turning += Block::outer(lever2 * spring.across[3] * spring.along, spring.along);
    for (const int node : {spring.first, spring.second}) {
      diagonal[node] += moving;
      diagonal[node + 1] += turning;
    }
  }
}

// With n x along = across, the slip d - turn x n has the components below.
POWDERPRESS_KERNEL void add_shear_product(const std::vector<Hessian::ShearSpring>& springs,
                                          const Quad* __restrict move,
                                          Quad* __restrict result) noexcept {
  for (const Hessian::ShearSpring& spring : springs) {
    const int first = spring.first;
    const int second = spring.second;
    const Quad relative = move[first] - move[second];
    const Quad turn = spring.lever * (move[first + 1] + move[second + 1]);
    const Quad along =
        spare_everywhere(spring.along) * sum_everywhere(relative * spring.along - turn * spring.across);
    const Quad across =
        spare_everywhere(spring.across) * sum_everywhere(relative * spring.across + turn * spring.along);
    const Quad force = along * spring.along + across * spring.across;
    const Quad twist = spring.lever * (across * spring.along - along * spring.across);
    result[first] += force;
    result[first + 1] += twist;
    result[second] -= force;
    result[second + 1] += twist;
  }
}

}  // namespace

void Hessian::assemble(Network& network, const Forces& forces, const Scales& scales) {
  const auto unit = static_cast<float>(1 / scales.stiffness());
  diagonal_.assign(network.nodes.count(), Block{});
  add_drive_springs(network, forces, unit);

  stiffening_.ends.resize(network.contacts.size());
  stiffening_.springs.resize(network.contacts.size());
  softening_.ends.clear();
  softening_.springs.clear();
  stiffening_.count = softening_.count = 0;
  for (const Forces::Tile& tile : forces.tiles) {
    SpringColumns columns;
    const int begin = stiffening_.count;
    shape_springs(tile, unit, &network.secant_memory[tile.begin], columns);
    sort_springs(network, tile, columns, stiffening_, softening_);
    add_diagonal(stiffening_, begin, diagonal_.data());
  }

  shear_.resize(forces.grasps.size());
  shape_shear_springs(network, forces, unit, shear_.data(), diagonal_.data());
}

// The overlap changes by travel * wall - n . particle. The normal springs hold the particle's own
// term of its square; these hold the rest.
void Hessian::add_drive_springs(const Network& network, const Forces& forces, float unit) {
  drives_.clear();
  for (const Forces::Drive& drive : forces.drives) {
    const float remembered = network.secant_memory[drive.contact];
    const float stiffness =
        unit * (remembered > 0 ? std::max(remembered, drive.stiffness) : drive.stiffness);
    Quad coupling = -stiffness * drive.travel * drive.normal;
    coupling[3] = stiffness * drive.travel * drive.travel;
    drives_.push_back(
        {coupling, network.nodes.of(network.contacts.first[drive.contact]), drive.wall_node});
    diagonal_[drive.wall_node].diagonal[0] += std::max(coupling[3], 0.0F);
  }
}

void Hessian::add_product(const Quad* move, Quad* result) const {
  add_normal_products(stiffening_, softening_, move, result);
  add_shear_product(shear_, move, result);
  for (const DriveSpring& drive : drives_) {
    const float wall = move[drive.wall][0];
    result[drive.particle] += wall * drive.coupling;
    result[drive.wall][0] +=
        dot_everywhere(drive.coupling, move[drive.particle])[0] + drive.coupling[3] * wall;
  }
}

}  // namespace powderpress

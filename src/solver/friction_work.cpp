#include "solver/friction_work.h"

#include "law/friction.h"

namespace powderpress {
namespace {

/// How the material of each wall moves over the step.
std::vector<Vec3> wall_moves(const Network& network, const std::vector<Quad>& step) {
  std::vector<Vec3> moves(network.where.walls.size());
  for (int node = 0; node < network.nodes.walls; ++node) {
    const int wall = network.driven_walls[node];
    const Shape& shape = *network.where.walls[wall].shape;
    moves[wall] = step[node][0] * (shape.origin(1) - shape.origin(0));
  }
  return moves;
}

}  // namespace

double friction_work(Network& network, const Forces& forces, const std::vector<Quad>& step,
                     double length) {
  const ContactSet& contacts = network.contacts;
  const std::vector<Vec3> walls = wall_moves(network, step);
  double work = 0;
  for (const Forces::Grasp& grasp : forces.grasps) {
    const int c = grasp.contact;
    const bool at_wall = c >= contacts.pairs();
    const Quad* first = &step[network.nodes.of(contacts.first[c])];
    const Quad* second = &step[network.second_node(c)];
    const Vec3 normal = vec3(grasp.normal);
    const Vec3 relative = vec3(first[0]) - (at_wall ? walls[contacts.face_of(c).wall] : vec3(second[0]));
    const Vec3 turn = vec3(first[1]) + vec3(second[1]);
    const Vec3 slip = tangential(relative, normal) - grasp.normal[3] * cross(turn, normal);

    const double stiffness = grasp.elastic[3];
    const Vec3 before = vec3(grasp.elastic);
    const Vec3 after = before - (stiffness * length) * slip;
    const double size = norm(before);
    const double share = !at_wall && contacts.second[c] >= network.shared_from ? 0.5 : 1;
    work += share * (shear_potential(norm(after), stiffness, grasp.limit) -
                     shear_potential(size, stiffness, grasp.limit));
    if (dot(after, before) < grasp.limit * size) network.sticking_memory[c] = 1;
  }
  return work;
}

}  // namespace powderpress

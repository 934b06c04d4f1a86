#include "bed/carrying.h"

#include <Eigen/Geometry>
#include <Eigen/SVD>

namespace powderpress {
namespace {

/// A move below this fraction of a radius is the rounding of periodic wrapping and the like.
constexpr double kUnmoved = 1e-9;

/// The weight of a guess, which settles only the twist that a particle's neighbours leave open.
constexpr double kFaintly = 1e-6;

/// Calls visit(i, j, record, normal) for each grip that an owned particle i has on a listed
/// neighbour.
template <class Visit>
void for_each_pair_grip(const Bed& bed, const ContactSet& contacts, Visit visit) {
  const auto visit_side = [&](int i, int j) {
    ContactMemory& memory = bed.memory[i];
    const int record = memory.grips.empty() ? -1 : memory.find(bed.key[j]);
    if (record < 0 || std::isnan(memory.grips[record].anchor.x)) return;
    const Vec3 branch = bed.configuration.position[i] - bed.configuration.position[j];
    visit(i, j, record, (1 / (norm(branch) + kTiny<double>)) * branch);
  };
  for (int c = 0; c < contacts.pairs(); ++c) {
    visit_side(contacts.first[c], contacts.second[c]);
    if (contacts.second[c] < bed.owned) visit_side(contacts.second[c], contacts.first[c]);
  }
}

/// Turns what each sliding term holds at a contact.
template <class Turning>
void turn_held(ContactMemory& memory, int record, Turning turned) {
  ContactTerms::for_each_sliding([&](auto term) {
    if (find_record(term.records(memory), record) == nullptr) return;
    Vec3& held = term.held(term.records(memory)[record]);
    held = turned(held);
  });
}

Eigen::Vector3d column_of(const Vec3& vector) { return {vector.x, vector.y, vector.z}; }

/// Kabsch's fit: the rotation Q that best takes each a to its b, given the sum of b a^T.
Eigen::Matrix3d best_rotation(const Eigen::Matrix3d& correlation) {
  const Eigen::JacobiSVD<Eigen::Matrix3d> svd(correlation,
                                              Eigen::ComputeFullU | Eigen::ComputeFullV);
  const double handedness = (svd.matrixU() * svd.matrixV().transpose()).determinant();
  return svd.matrixU() * Eigen::Vector3d(1, 1, handedness).asDiagonal() * svd.matrixV().transpose();
}

}  // namespace

std::optional<std::vector<Rotation>> infer_turns(const Bed& bed, const ContactSet& contacts,
                                                 Communicator& communicator) {
  double swing = 0;
  for_each_pair_grip(bed, contacts, [&](int i, int, int record, const Vec3& normal) {
    swing = std::max(swing, norm(normal - bed.memory[i].grips[record].anchor));
  });
  if (communicator.max_of(swing) < kUnmoved) return std::nullopt;

  std::vector<Eigen::Matrix3d> correlations(bed.owned, Eigen::Matrix3d::Zero());
  Eigen::Matrix3d overall = Eigen::Matrix3d::Zero();
  for_each_pair_grip(bed, contacts, [&](int i, int, int record, const Vec3& normal) {
    correlations[i] +=
        column_of(normal) * column_of(bed.memory[i].grips[record].anchor).transpose();
  });
  for (const Eigen::Matrix3d& correlation : correlations) overall += correlation;
  communicator.sum_each(overall);
  const Eigen::Matrix3d of_bed = best_rotation(overall + kFaintly * Eigen::Matrix3d::Identity());

  std::vector<Rotation> turns;
  for (const Eigen::Matrix3d& correlation : correlations) {
    const Eigen::Quaterniond turn(best_rotation(correlation + kFaintly * of_bed));
    turns.push_back({turn.w(), {turn.x(), turn.y(), turn.z()}});
  }
  return turns;
}

void carry_shear(const Bed& bed, const ContactSet& contacts, const std::vector<Rotation>& turns) {
  for_each_pair_grip(bed, contacts, [&](int i, int j, int record, const Vec3& normal) {
    bed.memory[i].grips[record].anchor = normal;
    turn_held(bed.memory[i], record,
              [&](const Vec3& held) { return carried_shear(held, normal, turns[i], turns[j]); });
  });
  for (int i = 0; i < bed.owned; ++i) {
    ContactMemory& memory = bed.memory[i];
    for (int r = 0; r < static_cast<int>(memory.records.size()); ++r) {
      if (memory.records[r].partner() < 0) turn_held(memory, r, turns[i]);
    }
  }
}

bool anchor_to_wall(const Bed& bed, const Wall& wall) {
  bool any_moved = false;
  for (int i = 0; i < static_cast<int>(bed.unwrapping.size()); ++i) {
    ContactMemory& memory = bed.memory[i];
    for (std::size_t r = 0; r < memory.grips.size(); ++r) {
      const int face = face_in_key(memory.records[r].partner(), wall.id);
      if (face < 0) continue;
      const Vec3 centre = bed.configuration.position[i] + bed.unwrapping[i] -
                          wall.shape->origin_of(face, wall.position);
      if (norm(centre - memory.grips[r].anchor) < kUnmoved * bed.configuration.radius[i]) continue;
      memory.grips[r].anchor = centre;
      any_moved = true;
    }
  }
  return any_moved;
}

}  // namespace powderpress

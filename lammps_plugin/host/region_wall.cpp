#include "host/region_wall.h"

#include <algorithm>
#include <string_view>
#include <utility>

#include "atom.h"
#include "bed/terms/list.h"
#include "domain.h"
#include "host/atom_access.h"
#include "host/mpi_communicator.h"

namespace powderpress {
namespace {

using LAMMPS_NS::Region;

/// Calls visit(region, is_obstacle) for each simple region, as many times as it is used.
template <class Visit>
void for_each_piece(const Region& region, bool negated, Visit visit) {
  const bool is_inside = (region.interior != 0) != negated;
  if (region.reglist == nullptr) return visit(region, !is_inside);
  for (int k = 0; k < region.nregion; ++k) for_each_piece(*region.reglist[k], !is_inside, visit);
}

/// Turns a region into the core's Space, by De Morgan's laws. Faces get the numbers that LAMMPS
/// gives them, which are in restart files.
class SpaceBuilder {
 public:
  SpaceBuilder(LAMMPS* lmp, const std::map<std::string, RegionPose>& poses, double range)
      : lmp_(lmp), poses_(poses), range_(range) {}

  int faces() const { return faces_; }

  Space space_of(const Region& region, bool negated = false, bool in_union = false) {
    const bool is_inside = (region.interior != 0) != negated;
    Space space;
    if (region.reglist == nullptr) {
      // An obstacle that others cut into must show them each of its faces.
      if (!is_inside && in_union) space.kind = Space::Kind::kExcluded;
      const bool from_inside = is_inside || in_union;
      space.part =
          std::make_shared<RegionShape>(lmp_, region.id, from_inside, poses_.at(region.id), range_);
      space.first_face =
          std::exchange(faces_, faces_ + (negated && !from_inside ? 1 : region.cmax));
      return space;
    }
    const bool is_union = (std::string_view(region.style) == "union") == is_inside;
    space.kind = is_union ? Space::Kind::kUnion : Space::Kind::kIntersection;
    for (int k = 0; k < region.nregion; ++k)
      space.members.push_back(space_of(*region.reglist[k], !is_inside, in_union || is_union));
    return space;
  }

 private:
  LAMMPS* lmp_;
  const std::map<std::string, RegionPose>& poses_;
  double range_;
  int faces_ = 0;
};

}  // namespace

RegionPose RegionWall::Piece::at(double progress) const {
  return {target.shift + (1 - progress) * (start.shift - target.shift),
          target.angle + (1 - progress) * (start.angle - target.angle), target.angle - start.angle};
}

RegionWall::RegionWall(LAMMPS* lmp, std::string command, std::string id, bool has_friction)
    : lmp_(lmp), command_(std::move(command)), id_(std::move(id)), has_friction_(has_friction) {
  // The parts of a compound may be stale until LAMMPS has looked them up again for a run.
  if (region(id_).reglist == nullptr) take_apart();
}

Region& RegionWall::region(const std::string& id) const {
  Region* region = lmp_->domain->get_region_by_id(id);
  if (region == nullptr) fail(lmp_, text(command_, ": region ", id, " does not exist"));
  return *region;
}

std::vector<RegionWall::Piece> RegionWall::take_apart() const {
  std::vector<Piece> pieces;
  for_each_piece(region(id_), false, [&](const Region& each, bool is_obstacle) {
    check_piece(pieces.emplace_back(Piece{each.id, is_obstacle, {}, {}}));
  });
  return pieces;
}

void RegionWall::check_piece(const Piece& piece) const {
  const Region& own = region(piece.id);
  if (own.openflag != 0) {
    fail(lmp_, text(command_, ": region ", piece.id,
                    " has an open face, so there is no inside to push particles back to; extend "
                    "the region beyond the powder instead, as to INF, and leave out open"));
  }
  if (has_friction_ && own.varshape != 0) {
    fail(lmp_, text(command_, ": friction (", listed(ContactTerms::surface_keywords()),
                    ") is not supported on region ", piece.id, ", which changes shape"));
  }
}

// A region that is not where it was settled has been defined again, or moved by another command.
// The wall then starts from where it finds it.
void RegionWall::aim(int group) {
  Region& whole = region(id_);
  if (whole.dynamic_check() != 0 || whole.reglist != nullptr)
    whole.init();  // finds variables and parts
  pieces_ = take_apart();
  const bool is_setup = lmp_->update->setupflag != 0;
  std::vector<std::vector<Vec3>> normals_before;
  for (const Piece& piece : pieces_) {
    const auto settled = settled_.find(piece.id);
    const bool is_known = settled != settled_.end();
    normals_before.push_back(normals_of_obstacle(piece, is_known ? group : 0));
    if (is_known && is_setup && !(settled->second == RegionPose::of(region(piece.id))))
      settled_.erase(settled);
  }
  for (std::size_t k = 0; k < pieces_.size(); ++k) {
    Piece& piece = pieces_[k];
    if (region(piece.id).varshape != 0 || lmp_->update->whichflag == 0) last_ = {};
    region(piece.id).prematch();
    piece.target = RegionPose::of(region(piece.id));
    piece.start = settled_.try_emplace(piece.id, piece.target).first->second;
    check_room(piece);
    check_passage(piece, group, normals_before[k]);
  }
}

void RegionWall::check_room(const Piece& piece) const {
  if (region(piece.id).dynamic_check() == 0) return;
  const Vec3 corner = vec3(lmp_->domain->boxlo);
  const RegionShape side(lmp_, piece.id, !piece.is_obstacle, piece.target, lmp_->domain->xprd);
  const bool is_placed = std::isfinite(norm(piece.target.shift) + piece.target.angle);
  std::optional<std::string> complaint;
  if (!is_placed || !side.has_surface_near(corner)) {
    complaint = text(command_, ": the variables of region ", piece.id,
                     " are not finite, or leave no room in it, at step ", lmp_->update->ntimestep);
  }
  fail_if_any(lmp_, complaint);
}

/// For each atom, the direction in which an obstacle that changes shape would push it.
std::vector<Vec3> RegionWall::normals_of_obstacle(const Piece& piece, int group) const {
  const Region& own = region(piece.id);
  if (!piece.is_obstacle || own.varshape == 0) return {};
  const LAMMPS_NS::Atom& atom = *lmp_->atom;
  // Taken in its settled pose, so that only the change of shape counts.
  const auto settled = settled_.find(piece.id);
  const RegionShape obstacle(lmp_, piece.id, false,
                             settled == settled_.end() ? RegionPose{} : settled->second,
                             10 * norm(vec3(lmp_->domain->prd)));
  std::vector<Vec3> normals(atom.nlocal);
  for (int i = 0; i < atom.nlocal; ++i) {
    if ((atom.mask[i] & group) != 0) normals[i] = obstacle.touch(0, vec3(atom.x[i]), 0).normal;
  }
  return normals;
}

void RegionWall::check_passage(const Piece& piece, int group,
                               const std::vector<Vec3>& normals_before) const {
  if (!piece.is_obstacle || region(piece.id).varshape == 0) return;
  const std::vector<Vec3> normals = normals_of_obstacle(piece, group);
  std::optional<std::string> complaint;
  for (std::size_t i = 0; i < normals.size() && !complaint; ++i) {
    if (dot(normals[i], normals_before[i]) > -0.9) continue;
    complaint = text(
        command_, ": region ", piece.id, " changes shape so fast that it passes through atom ",
        lmp_->atom->tag[i], " at step ", lmp_->update->ntimestep,
        "; take shorter steps, or move it by its move keyword, which a load step follows in parts");
  }
  fail_if_any(lmp_, complaint);
}

RegionWall::Poses RegionWall::poses_at(double progress) const {
  Poses poses;
  for (const Piece& piece : pieces_) poses[piece.id] = piece.at(progress);
  return poses;
}

std::shared_ptr<const Shape> RegionWall::shape_in(const Poses& poses, double range) const {
  const auto is_same = [](const auto& a, const auto& b) {
    return a == b && a.second.turn == b.second.turn;
  };
  if (last_.shape && range == last_.range &&
      std::equal(poses.begin(), poses.end(), last_.poses.begin(), last_.poses.end(), is_same))
    return last_.shape;
  SpaceBuilder builder(lmp_, poses, range);
  const Space space = builder.space_of(region(id_));
  const auto join = [&]() -> std::shared_ptr<const Shape> {
    return std::make_shared<Compound>(space, builder.faces(), range, RegionShape::hair(lmp_));
  };
  last_ = {poses, range,
           space.part ? space.part : checked(lmp_, text(command_, ", region ", id_), join)};
  return last_.shape;
}

std::shared_ptr<const Shape> RegionWall::shape(double progress, double range) const {
  return shape_in(poses_at(progress), range);
}

std::shared_ptr<const Shape> RegionWall::settled_shape(double range) const {
  last_ = {};  // a deck may have defined the regions again
  Poses poses;
  for (const Piece& piece : take_apart()) {
    const Region& own = region(piece.id);
    const auto settled = settled_.find(piece.id);
    if (own.dynamic != 0 &&
        (settled == settled_.end() || !(settled->second == RegionPose::of(own))))
      return nullptr;
    poses[piece.id] = RegionPose::of(own);
  }
  return shape_in(poses, range);
}

double RegionWall::travel() const {
  const LAMMPS_NS::Atom& atom = *lmp_->atom;
  double travel = 0;
  for (const Piece& piece : pieces_) {
    const double shift = norm(piece.target.shift - piece.start.shift);
    const double turn = std::abs(piece.target.angle - piece.start.angle);
    const Spin spin = axis_of(region(piece.id));
    const Vec3 pivot = piece.start.shift + spin.pivot;
    double lever = 0;
    for (int i = 0; turn > 0 && i < atom.nlocal; ++i)
      lever = std::max(lever, norm(tangential(vec3(atom.x[i]) - pivot, spin.axis)));
    travel = std::max(travel, shift + turn * lever);
  }
  return MpiCommunicator(lmp_->world).max_of(travel);
}

double RegionWall::largest_turn() const {
  double largest = 0;
  for (const Piece& piece : pieces_) largest = std::max(largest, std::abs(piece.at(1).turn));
  return largest;
}

void RegionWall::settle(double progress) { settled_ = poses_at(progress); }

void RegionWall::skip_to_target() {
  for (Piece& piece : pieces_) piece.start = piece.target;
  settle(1);
}

}  // namespace powderpress

#include "walls/compound.h"

#include <algorithm>
#include <optional>

#include "support/range.h"
#include "walls/edge.h"

namespace powderpress {
namespace {

using Kind = Space::Kind;

/// One face of one part.
struct Facet {
  const Space* owner;
  int face;

  int number() const { return owner->first_face + face; }

  Touch touch(const Vec3& point) const {
    const Touch own = owner->part->touch(face, point, 0);
    return owner->kind == Kind::kExcluded ? Touch{-own.distance, -own.normal, 0, 0} : own;
  }
};

/// A place where the distance to the solid may be least: on one facet, or where two or three meet.
struct Spot {
  int number;
  std::vector<Facet> facets;
  Touch touch;
  bool pushes = false;
};

/// All spots near one point, and which of them push.
class Survey {
 public:
  Survey(const Solids& solids, const Vec3& point) : Survey(solids, point, solids.range) {}

  Survey(const Solids& solids, const Vec3& point, double range)
      : wall_(solids), point_(point), range_(range) {
    for (const Space& solid : wall_.left_by) {
      const std::size_t first = spots_.size();
      add_facets(solid);
      if (solid.kind == Kind::kAdmitted || !solid.admits(point_)) {
        push_out_of(solid);
      } else {
        add_outer_spots(solid, first);
      }
    }
    drop_repeats();
  }

  const std::vector<Spot>& spots() const { return spots_; }

  /// Of spots with one number, as an edge and its corner have, the one that pushes.
  const Spot* find(int number) const {
    const Spot* found = nullptr;
    for (const Spot& spot : spots_) {
      if (spot.number == number && (found == nullptr || spot.pushes)) found = &spot;
    }
    return found;
  }

 private:
  void add_facets(const Space& space) {
    for (const Space& member : space.members) add_facets(member);
    if (!space.part) return;
    std::vector<int> faces;
    space.part->faces_near(point_, 0, range_, faces);
    for (const int face : faces) {
      const Facet facet{&space, face};
      spots_.push_back({facet.number(), {facet}, facet.touch(point_)});
    }
  }

  /// How far the point is inside a space, by its nearest facets; negative outside.
  double depth_in(const Space& space) const {
    const bool takes_any = space.kind == Kind::kUnion || space.kind == Kind::kExcluded;
    double depth = takes_any ? -HUGE_VAL : HUGE_VAL;
    const auto include = [&](double own) {
      depth = takes_any ? std::max(depth, own) : std::min(depth, own);
    };
    for (const Space& member : space.members) include(depth_in(member));
    for (const Spot& spot : spots_) {
      if (spot.facets[0].owner == &space) include(spot.touch.distance);
    }
    return depth;
  }

  /// Lets the facets push that lead to a space by the shortest way.
  void push_out_of(const Space& space) {
    const double depth = depth_in(space);
    for (const Space& member : space.members) {
      if (space.kind == Kind::kUnion && depth_in(member) != depth) continue;
      push_out_of(member);
      if (space.kind == Kind::kUnion) return;
    }
    for (Spot& spot : spots_) {
      if (spot.facets[0].owner != &space) continue;
      spot.pushes = space.kind == Kind::kAdmitted || spot.touch.distance == depth;
    }
  }

  /// For a point outside a solid, whose facets are the spots from `first` on.
  void add_outer_spots(const Space& solid, std::size_t first) {
    std::vector<Facet> facets;
    for (std::size_t s = first; s < spots_.size(); ++s) {
      Spot& spot = spots_[s];
      spot.pushes = spot.touch.distance >= 0 && has_foot_on_solid(spot, solid);
      if (std::abs(spot.touch.distance) < range_ / 2) facets.push_back(spot.facets[0]);
    }
    for (auto a = facets.begin(); a != facets.end(); ++a) {
      for (auto b = a + 1; b != facets.end(); ++b) {
        if (!can_cross(*a, *b) || !add_edge(solid, {*a, *b})) continue;
        for (auto c = b + 1; c != facets.end(); ++c) {
          if (can_cross(*a, *c) && can_cross(*b, *c)) add_edge(solid, {*a, *b, *c});
        }
      }
    }
  }

  /// Whether the nearest place on a facet is within its part, and not cut away by another.
  bool has_foot_on_solid(const Spot& spot, const Space& solid) const {
    const Vec3 foot = point_ - spot.touch.distance * spot.touch.normal;
    const Vec3 nudge = wall_.hair * spot.touch.normal;
    const Space& owner = *spot.facets[0].owner;
    return !solid.admits(foot - nudge) && (owner.admits(point_) || owner.admits(foot + nudge));
  }

  /// The faces of one hollow meet only at concave edges.
  static bool can_cross(const Facet& a, const Facet& b) {
    return a.owner != b.owner || a.owner->kind == Kind::kExcluded;
  }

  /// Returns whether the facets meet at all.
  bool add_edge(const Space& solid, const std::vector<Facet>& facets) {
    std::vector<Surface> surfaces;
    surfaces.reserve(facets.size());
    for (const Facet& facet : facets)
      surfaces.emplace_back([facet](const Vec3& point) { return facet.touch(point); });
    const std::optional<Edge> edge = find_edge(surfaces, point_, wall_.hair);
    if (!edge) return false;
    const int faces = wall_.faces;
    const int pair = facets[0].number() + faces * facets[1].number();
    const int number = faces + pair % ((Shape::kMaxFaces - faces) / faces * faces);
    spots_.push_back(
        {number, facets, edge->touch, edge->is_nearest && !solid.admits(edge->behind)});
    return true;
  }

  /// Whether a spot lies on the same surface as a nearer one.
  bool repeats(const Spot& spot, const Spot& other) const {
    const double tie = 1e-6 * wall_.hair;
    const double lead = spot.touch.distance - other.touch.distance;
    const bool is_first = lead > tie || (lead >= -tie && &other < &spot);
    if (!other.pushes || !is_first) return false;
    if (spot.facets.size() == 1 && !can_cross(spot.facets[0], other.facets[0])) return false;
    const Vec3 foot = point_ - spot.touch.distance * spot.touch.normal;
    return std::all_of(other.facets.begin(), other.facets.end(), [&](const Facet& facet) {
      return std::abs(facet.touch(foot).distance) < 8 * wall_.hair;
    });
  }

  void drop_repeats() {
    for (Spot& spot : spots_) {
      const auto hides = [&](const Spot& other) { return repeats(spot, other); };
      spot.pushes = spot.pushes && std::none_of(spots_.begin(), spots_.end(), hides);
    }
  }

  const Solids& wall_;
  Vec3 point_;
  double range_;
  std::vector<Spot> spots_;
};

}  // namespace

bool Space::admits(const Vec3& point) const {
  const auto member_admits = [&](const Space& member) { return member.admits(point); };
  if (part) return part->admits(point) == (kind == Kind::kAdmitted);
  if (kind == Kind::kUnion) return std::any_of(members.begin(), members.end(), member_admits);
  return std::all_of(members.begin(), members.end(), member_admits);
}

Compound::Compound(const Space& space, int faces, double range, double hair)
    : solids_{{}, faces, range, hair} {
  Range::from(1).up_to(kMaxFaces).check("the number of faces", faces);
  parts_.resize(faces);
  add_parts(space);
  add_solids(space);
  const auto has_edges = [](const Space& solid) { return solid.kind != Kind::kAdmitted; };
  if (std::any_of(solids_.left_by.begin(), solids_.left_by.end(), has_edges))
    Range::from(1).up_to(kMaxFaces / 2.0).check("the number of faces that may cross", faces);
}

void Compound::add_solids(const Space& space) {
  if (space.kind != Kind::kIntersection) return solids_.left_by.push_back(space);
  for (const Space& member : space.members) add_solids(member);
}

void Compound::add_parts(const Space& space) {
  for (const Space& member : space.members) add_parts(member);
  if (space.part) std::fill(parts_.begin() + space.first_face, parts_.end(), space.part.get());
}

Vec3 Compound::origin_of(int face, double /*position*/) const { return part_of(face).origin(0); }

Touch Compound::touch(int face, const Vec3& point, double /*position*/) const {
  if (!(norm(point - surveyed_) == 0)) {
    surveyed_ = point;
    pushing_.clear();
    const Survey survey(solids_, point);
    for (const Spot& spot : survey.spots()) {
      if (spot.pushes) pushing_[spot.number] = spot.touch;
    }
  }
  const auto found = pushing_.find(face);
  return found != pushing_.end() ? found->second : Touch{solids_.range, Vec3::unit(2), 0, 0};
}

// A spot that does not push yet may do so after a small move.
void Compound::faces_near(const Vec3& point, double /*position*/, double range,
                          std::vector<int>& faces) const {
  const Survey survey(solids_, point);
  for (const Spot& spot : survey.spots()) {
    const double distance = spot.pushes ? spot.touch.distance : std::abs(spot.touch.distance);
    if (distance < range && std::find(faces.begin(), faces.end(), spot.number) == faces.end())
      faces.push_back(spot.number);
  }
}

// The survey looks no further than it has to, as its work grows with the cube of the facets seen.
void Compound::find_obstacles(const Vec3& point, double /*position*/, double range,
                              std::vector<Touch>& obstacles) const {
  const Survey survey(solids_, point, std::min(solids_.range, 2 * range));
  for (const Spot& spot : survey.spots()) {
    if (spot.pushes && spot.touch.distance < range) obstacles.push_back(spot.touch);
  }
}

Room Compound::room() const {
  const auto admits = [this](const Vec3& point) {
    return std::all_of(solids_.left_by.begin(), solids_.left_by.end(),
                       [&](const Space& space) { return space.admits(point); });
  };
  Room room{admits, {}};
  for (std::size_t face = 0; face < parts_.size(); ++face) {
    if (face == 0 || parts_[face] != parts_[face - 1]) room.parts.push_back(parts_[face]->extent());
  }
  return room;
}

void Compound::faces_adjoining(int face, const Vec3& point, std::vector<int>& faces) const {
  constexpr double kLeastCosine = 0.7;
  const Survey survey(solids_, point);
  const Spot* own = survey.find(face);
  if (own == nullptr) return;
  for (const Spot& other : survey.spots()) {
    const bool moves_alike = norm(origin_of(other.number, 0) - origin_of(face, 0)) < solids_.hair;
    const bool faces_alike = dot(other.touch.normal, own->touch.normal) > kLeastCosine;
    if (moves_alike && faces_alike && !(own->pushes && other.pushes)) faces.push_back(other.number);
  }
}

}  // namespace powderpress

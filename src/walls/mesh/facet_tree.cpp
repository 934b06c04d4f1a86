#include "walls/mesh/facet_tree.h"

#include <Eigen/Eigenvalues>
#include <algorithm>

#include "support/bounds.h"
#include "support/vectorise.h"
#include "walls/mesh/mesh.h"

namespace powderpress {
namespace {

using Node = FacetTree::Node;
constexpr int kBranches = FacetTree::kBranches;

/// Boxes and ranges are widened by this, for the rounding of single precision.
constexpr float kSlack = 3e-7F;

std::array<Vec3, 3> axes_of(const FacetTree::Facet* begin, const FacetTree::Facet* end) {
  if (end - begin == 1) {
    const Vec3 edge = longest_edge(begin->triangle);
    const Vec3 along = (1 / norm(edge)) * edge;
    return {begin->normal, along, cross(begin->normal, along)};
  }
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  Eigen::Matrix3d squares = Eigen::Matrix3d::Zero();
  for (const FacetTree::Facet* facet = begin; facet != end; ++facet) {
    for (const Vec3& corner : facet->triangle) {
      const Vec3 offset = corner - begin->triangle[0];
      const Eigen::Vector3d column(offset.x, offset.y, offset.z);
      sum += column;
      squares += column * column.transpose();
    }
  }
  squares -= sum * sum.transpose() / (3.0 * static_cast<double>(end - begin));
  const Eigen::Matrix3d axes =
      Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d>(squares).eigenvectors();
  const auto axis = [&](int k) { return Vec3{axes(0, k), axes(1, k), axes(2, k)}; };
  return {axis(0), axis(1), axis(2)};
}

Node::Lanes squared_distances(const Node& node, const Vector3<float>& point) {
  Node::Lanes sums{};
  for (const Node::Axis& axis : node.axes) {
#pragma omp simd
    for (int k = 0; k < kBranches; ++k) {
      const float along = axis.x[k] * point.x + axis.y[k] * point.y + axis.z[k] * point.z;
      const float outside = std::abs(along - axis.middle[k]) - axis.half_width[k];
      sums[k] += outside > 0 ? outside * outside : 0;
    }
  }
  return sums;
}

/// A walk through the tree, nearer boxes first.
struct Search {
  static constexpr int kMostLevels = 11;

  const Node* nodes;
  const FacetTree::Facet* facets;
  Vec3 point;
  Vector3<float> in_tree;  ///< the same in the tree's lengths
  double per_unit2;

  Search(const std::vector<Node>& nodes, const std::vector<FacetTree::Facet>& facets,
         const Vec3& centre, double unit, const Vec3& point)
      : nodes(nodes.data()), facets(facets.data()), point(point), per_unit2(1 / (unit * unit)) {
    const Vec3 place = (1 / unit) * (point - centre);
    in_tree = {static_cast<float>(place.x), static_cast<float>(place.y),
               static_cast<float>(place.z)};
  }

  /// Calls visit(foot) for the feet nearer than the root of `range2`, which it may lower.
  template <class Visit>
  void run(double& range2, Visit visit) const {
    struct Pending {
      int branch;
      float distance2;
    };
    std::array<Pending, kMostLevels * kBranches> stack;
    stack[0] = {0, 0};
    for (int size = 1; size > 0;) {
      const auto [branch, distance2] = stack[--size];
      const float bound = bound_for(range2);
      if (distance2 > bound) continue;
      if (branch < 0) {
        const FacetTree::Facet& facet = facets[~branch];
        Foot foot = foot_on(facet.triangle, facet.normal, point);
        foot.facet = facet.number;
        if (foot.distance2 < range2) visit(foot);
        continue;
      }
      const Node::Lanes distances2 = squared_distances(nodes[branch], in_tree);
      const int bottom = size;
      for (int k = 0; k < kBranches; ++k) {
        stack[size] = {nodes[branch].branch[k], distances2[k]};
        size += distances2[k] <= bound ? 1 : 0;
      }
      int nearest = bottom;
      for (int k = bottom + 1; k < size; ++k)
        nearest = stack[k].distance2 < stack[nearest].distance2 ? k : nearest;
      if (size > bottom) std::swap(stack[nearest], stack[size - 1]);
    }
  }

  /// With a range that stays, a level's boxes do not wait for each other, nor for memory.
  bool finds_none(double range2) const {
    constexpr int kRoom = 128;
    const float bound = bound_for(range2);
    std::array<int, kRoom + kBranches> queue;
    queue[0] = 0;
    int size = 1;
    for (int next = 0; next < size; ++next) {
      if (size > kRoom) return false;
      if (queue[next] < 0) {
        const FacetTree::Facet& facet = facets[~queue[next]];
        if (foot_on(facet.triangle, facet.normal, point).distance2 < range2) return false;
        continue;
      }
      const Node& node = nodes[queue[next]];
      const Node::Lanes distances2 = squared_distances(node, in_tree);
      for (int k = 0; k < kBranches; ++k) {
        queue[size] = node.branch[k];
        size += distances2[k] <= bound ? 1 : 0;
      }
    }
    return true;
  }

  float bound_for(double range2) const {
    constexpr double kFarthest = 1e12;
    return static_cast<float>(std::min((1 + 4 * kSlack) * per_unit2 * range2, kFarthest));
  }
};

POWDERPRESS_KERNEL bool find_none(const Search& search, double range) noexcept {
  return search.finds_none(range * range);
}

POWDERPRESS_KERNEL void find_nearest(const Search& search, double range, Foot& nearest) noexcept {
  double range2 = range * range;
  search.run(range2, [&](const Foot& foot) {
    nearest = foot;
    range2 = foot.distance2;
  });
}

Vec3 direction_of(const Node::Axis& axis, int lane) {
  return {axis.x[lane], axis.y[lane], axis.z[lane]};
}

}  // namespace

FacetTree::FacetTree(const std::vector<Triangle>& triangles, const std::vector<int>& numbers) {
  for (std::size_t k = 0; k < triangles.size(); ++k)
    facets_.push_back({triangles[k], {}, numbers[k]});
  grow();
}

FacetTree::FacetTree(const Mesh& mesh) {
  for (int facet = 0; facet < mesh.facets(); ++facet)
    facets_.push_back({mesh.triangle(facet), {}, facet});
  grow();
}

void FacetTree::grow() {
  Bounds bounds;
  for (Facet& facet : facets_) {
    const Vec3 area = area_vector(facet.triangle);
    facet.normal = (1 / norm(area)) * area;
    for (const Vec3& corner : facet.triangle) bounds.include(corner);
  }
  if (!facets_.empty()) {
    centre_ = bounds.centre();
    unit_ = bounds.longest_side();
  }
  add_node(0, static_cast<int>(facets_.size()));
}

// All branches but the last hold a power of eight, so that the nodes below them are full.
int FacetTree::add_node(int begin, int end) {
  constexpr float kNowhere = -1e9F;
  const auto index = static_cast<int>(nodes_.size());
  for (Node::Axis& axis : nodes_.emplace_back().axes) axis.half_width.fill(kNowhere);
  int share = 1;
  while (share * kBranches < end - begin) share *= kBranches;
  std::vector<int> ends;
  if (end > begin) divide(begin, end, share, ends);
  for (int lane = 0; lane < static_cast<int>(ends.size()); begin = ends[lane++]) {
    fit_box(begin, ends[lane], index, lane);
    const int branch = ends[lane] - begin == 1 ? ~begin : add_node(begin, ends[lane]);
    nodes_[index].branch[lane] = branch;
  }
  return index;
}

/// Orders the facets into compact runs of `share`, and appends where those end.
void FacetTree::divide(int begin, int end, int share, std::vector<int>& ends) {
  if (end - begin <= share) return ends.push_back(end);
  Bounds centres;
  for (int k = begin; k < end; ++k) centres.include(centroid(facets_[k].triangle));
  const int axis = centres.longest_axis();
  const int middle = begin + (end - begin + share - 1) / share / 2 * share;
  std::nth_element(facets_.begin() + begin, facets_.begin() + middle, facets_.begin() + end,
                   [axis](const FacetTree::Facet& a, const FacetTree::Facet& b) {
                     return centroid(a.triangle)[axis] < centroid(b.triangle)[axis];
                   });
  divide(begin, middle, share, ends);
  divide(middle, end, share, ends);
}

void FacetTree::fit_box(int begin, int end, int node, int lane) {
  const std::array<Vec3, 3> axes = axes_of(facets_.data() + begin, facets_.data() + end);
  Bounds box;
  for (int k = begin; k < end; ++k) {
    for (const Vec3& corner : facets_[k].triangle) {
      const Vec3 place = (1 / unit_) * (corner - centre_);
      box.include({dot(axes[0], place), dot(axes[1], place), dot(axes[2], place)});
    }
  }
  for (int k = 0; k < 3; ++k) {
    Node::Axis& axis = nodes_[node].axes[k];
    axis.x[lane] = static_cast<float>(axes[k].x);
    axis.y[lane] = static_cast<float>(axes[k].y);
    axis.z[lane] = static_cast<float>(axes[k].z);
    axis.middle[lane] = static_cast<float>(box.centre()[k]);
    axis.half_width[lane] = static_cast<float>(box.sides()[k] / 2) + kSlack;
  }
}

Foot FacetTree::nearest(const Vec3& point, double range) const {
  Foot foot;
  find_nearest({nodes_, facets_, centre_, unit_, point}, range, foot);
  return foot;
}

bool FacetTree::is_surely_clear(const Vec3& point, double range) const {
  return find_none({nodes_, facets_, centre_, unit_, point}, range);
}

void FacetTree::find_all(const Vec3& point, double range, std::vector<Foot>& feet) const {
  double range2 = range * range;
  const Search search(nodes_, facets_, centre_, unit_, point);
  search.run(range2, [&](const Foot& foot) { feet.push_back(foot); });
}

template <class Enters, class Visit>
void FacetTree::descend(int node, const Enters& enters, const Visit& visit) const {
  for (int lane = 0; lane < kBranches; ++lane) {
    if (nodes_[node].axes[0].half_width[lane] < 0 || !enters(nodes_[node], lane)) continue;
    const int branch = nodes_[node].branch[lane];
    branch < 0 ? visit(facets_[~branch]) : descend(branch, enters, visit);
  }
}

std::vector<int> FacetTree::around(const Triangle& triangle, double range) const {
  Triangle in_tree = triangle;
  for (Vec3& corner : in_tree) corner = (1 / unit_) * (corner - centre_);
  const auto enters = [&](const Node& node, int lane) {
    return std::all_of(node.axes.begin(), node.axes.end(), [&](const Node::Axis& axis) {
      const Vec3 along = direction_of(axis, lane);
      const auto [low, high] =
          std::minmax({dot(along, in_tree[0]), dot(along, in_tree[1]), dot(along, in_tree[2])});
      const double reach = axis.half_width[lane] + range / unit_;
      return low < axis.middle[lane] + reach && high > axis.middle[lane] - reach;
    });
  };
  std::vector<int> found;
  descend(0, enters, [&](const Facet& facet) { found.push_back(facet.number); });
  return found;
}

FacetTree::Hit FacetTree::first_hit(const Vec3& from, const Vec3& direction, double margin,
                                    double margin_from) const {
  const Vec3 in_tree = (1 / unit_) * (from - centre_);
  Hit hit;
  const auto enters = [&](const Node& node, int lane) {
    double entry = 0;
    double exit = hit.distance / unit_;
    for (const Node::Axis& axis : node.axes) {
      const double slowness = 1 / (dot(direction_of(axis, lane), direction) + 1e-30);
      const double middle = (axis.middle[lane] - dot(direction_of(axis, lane), in_tree)) * slowness;
      const double half = (axis.half_width[lane] + margin / unit_) * std::abs(slowness);
      entry = std::max(entry, middle - half);
      exit = std::min(exit, middle + half);
    }
    return entry <= exit;
  };
  descend(0, enters, [&](const Facet& facet) {
    const double distance =
        dot(facet.triangle[0] - from, facet.normal) / dot(direction, facet.normal);
    if (!(distance > 0 && distance < hit.distance)) return;
    const Foot foot = foot_on(facet.triangle, facet.normal, from + distance * direction);
    if (foot.kind == Foot::kInside || (distance > margin_from && foot.distance() < margin))
      hit = {distance, facet.normal};
  });
  return hit;
}

bool meets_cover(const Mesh& mesh, const FacetTree& tree, const Vec3& from, const Vec3& direction) {
  const FacetTree::Hit hit = tree.first_hit(from, direction, 0, 0);
  return hit.distance < mesh.faceting_error() &&
         std::abs(dot(hit.normal, direction)) > kParallelCosine;
}

}  // namespace powderpress

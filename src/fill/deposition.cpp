#include "fill/deposition.h"

#include <algorithm>
#include <stdexcept>

#include "fill/nearest_point.h"
#include "support/text.h"
#include "walls/chamber.h"

namespace powderpress {
namespace {

// Lengths are in radii of the moving sphere.
constexpr double kClearance = 1e-4;  // left all round, so that a fresh bed carries no force
constexpr double kPull = 2;
constexpr double kLongestMove = 0.4;
constexpr double kSight = 1.2;
constexpr double kAtRest = 1e-6;
constexpr int kMostMoves = 5000;
constexpr int kMostThrows = 10000;

}  // namespace

namespace detail {

/// The walls' extent in x and y; z is the height of the floor's rim.
struct Footprint {
  Vec3 low;
  Vec3 high;

  explicit Footprint(const std::vector<Wall>& walls) {
    const Chamber chamber(walls, {});
    const auto at = [&](int axis, int facing) {
      const int wall = chamber.wall_at({axis, facing});
      if (wall != Chamber::kAbsent) return walls[wall].position;
      if (axis < 2 && chamber.die_radius()) return -facing * *chamber.die_radius();
      throw std::invalid_argument(
          "the walls must include a zlo, and either a zcylinder or all of xlo, xhi, ylo and yhi");
    };
    if (chamber.wall_at({2, -1}) != Chamber::kAbsent) {
      throw std::invalid_argument("the walls must leave the top open, but one of them is a zhi");
    }
    low = {at(0, 1), at(1, 1), at(2, 1)};
    high = {at(0, -1), at(1, -1), low.z};
  }
};

class Pile {
 public:
  Pile(const std::vector<Wall>& walls, double largest_radius)
      : walls_(walls), footprint_(walls), grid_(footprint_.low, footprint_.high, largest_radius) {}

  void add(const Sphere& sphere) { grid_.insert(sphere); }

  /// Should a sphere ever get down to `height`, it comes to rest there.
  void close_below(double height, double margin) {
    floor_ = std::max(floor_, height);
    grid_.forget_below(floor_ - margin);
  }

  Vec3 drop(double radius, Random& random) {
    Sphere sphere = throw_in((1 + kClearance) * radius, random);
    sphere.centre.z = std::max(sphere.centre.z, floor_);
    sphere.centre.z = grid_.landing_height(sphere);
    roll(sphere);
    add({sphere.centre, radius});
    return sphere.centre;
  }

 private:
  /// A random place between the side walls, just above the floor's rim.
  Sphere throw_in(double radius, Random& random) {
    for (int attempt = 0; attempt < kMostThrows; ++attempt) {
      const Sphere sphere{{random.uniform(footprint_.low.x, footprint_.high.x),
                           random.uniform(footprint_.low.y, footprint_.high.y),
                           footprint_.low.z + (1 + kClearance) * radius},
                          radius};
      obstacles_.clear();
      add_walls(sphere, 0);
      if (obstacles_.empty()) return sphere;
    }
    throw std::invalid_argument(text("a particle of diameter ", 2 * radius / (1 + kClearance),
                                     " does not fit between the walls"));
  }

  // Each move is the one nearest to straight down that crosses no obstacle's tangent plane. Other
  // spheres are convex, so such a move cannot enter one.
  void roll(Sphere& sphere) {
    const double r = sphere.radius;
    double sight = 0;
    for (int moves = 0; moves < kMostMoves && sphere.centre.z > floor_; ++moves) {
      if (sight < kLongestMove * r) {
        sight = kSight * r;
        nearby_.clear();
        grid_.find_near(sphere.centre, r + sight, nearby_);
      }
      obstacles_.clear();
      add_spheres(sphere, kLongestMove * r);
      add_walls(sphere, kLongestMove * r);
      const Vec3 move = nearest_point({0, 0, -kPull * r}, obstacles_);
      const double length = std::min(norm(move), kLongestMove * r);
      if (length < kAtRest * r) return;
      sphere.centre += (length / norm(move)) * move;
      sight -= length;
    }
  }

  void add_spheres(const Sphere& sphere, double range) {
    for (const Sphere& other : nearby_) {
      const Vec3 branch = sphere.centre - other.centre;
      const double touching = sphere.radius + other.radius;
      if (squared_norm(branch) > (touching + range) * (touching + range)) continue;
      const double distance = norm(branch);
      obstacles_.push_back({(1 / distance) * branch, distance - touching});
    }
  }

  void add_walls(const Sphere& sphere, double range) {
    for (const Wall& wall : walls_) {
      // A die is filled as if it had no top edge, for powder to fall over.
      Vec3 centre = sphere.centre;
      centre.z = std::min(centre.z, wall.shape->top() - 2 * sphere.radius);
      faces_.clear();
      wall.shape->faces_near(centre, wall.position, sphere.radius + range, faces_);
      for (const int face : faces_) {
        const Touch touch = wall.shape->touch(face, centre, wall.position);
        obstacles_.push_back({touch.normal, touch.distance - sphere.radius});
      }
    }
  }

  const std::vector<Wall>& walls_;
  Footprint footprint_;
  SphereGrid grid_;
  double floor_ = -HUGE_VAL;
  std::vector<Sphere> nearby_;
  std::vector<HalfSpace> obstacles_;
  std::vector<int> faces_;
};

}  // namespace detail

Deposition::Deposition(const std::vector<Wall>& walls, const std::vector<Sphere>& already_there,
                       double smallest_radius, double largest_radius) {
  for (const Sphere& sphere : already_there)
    largest_radius = std::max(largest_radius, sphere.radius);
  depth_to_keep_ = largest_radius < 2 * smallest_radius ? 16 * largest_radius : HUGE_VAL;
  pile_ = std::make_unique<detail::Pile>(walls, largest_radius);
  for (const Sphere& sphere : already_there) pile_->add(sphere);
}

Deposition::~Deposition() = default;

std::vector<Vec3> Deposition::add(const std::vector<double>& radii, Random& random) {
  std::vector<Vec3> centres;
  centres.reserve(radii.size());
  double lowest = HUGE_VAL;
  for (const double radius : radii)
    lowest = std::min(lowest, centres.emplace_back(pile_->drop(radius, random)).z);
  if (!radii.empty()) pile_->close_below(lowest - depth_to_keep_, depth_to_keep_ / 4);
  return centres;
}

std::vector<Vec3> deposit(const std::vector<double>& radii, const std::vector<Wall>& walls,
                          const std::vector<Sphere>& already_there, Random& random) {
  if (radii.empty()) return {};
  const auto [smallest, largest] = std::minmax_element(radii.begin(), radii.end());
  return Deposition(walls, already_there, *smallest, *largest).add(radii, random);
}

}  // namespace powderpress

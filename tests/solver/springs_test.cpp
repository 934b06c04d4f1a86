// Every term's springs against differences of its forces.

#include "bed/cells.h"
#include "solver/beds.h"
#include "solver/spring_checker.h"
#include "support/testing.h"

namespace powderpress {
namespace {

/// A jittered lattice of unequal spheres, squeezed between six driven walls or three driven
/// periods. All its contacts are new, and so on the smooth branch on which they flow.
class Lattice : public Host {
 public:
  enum Bounds { kWalls, kPeriods };

  Lattice(const Material& material, Bounds bounds) {
    materials_.set_material(0, material);
    bed_.materials = &materials_;
    bed_.law = &law_;
    for (int i = 0; i < kOwned; ++i) {
      const Vec3 site = kSpacing * (corner(i, kSide) + Vec3{0.5, 0.5, 0.5});
      add(site + 0.03 * random_direction(random_), random_.uniform(0.97, 1.03), i);
    }
    bed_.owned = kOwned;
    bed_.memory = memory_.data();
    bed_.unwrapping.resize(kOwned);
    loading_.freedom.assign(kOwned, kFree);
    bounds == kWalls ? add_walls(material) : add_periods();
    collect();
    if (bed_.has_friction()) anchor_new_contacts(bed_, contacts_);
    pose();
  }

  /// Turns every particle so far that its sliders slide.
  void make_slide(double angle) {
    for (int i = 0; i < kOwned; ++i)
      bed_.configuration.rotation[i] = Rotation::about(angle * random_direction(random_));
    pose();
    forget_sticking();
  }

  /// Makes the particles slide along the walls without having turned, and smooth to each other.
  void make_slide_at_walls() {
    for (int tile = 0; tile < network.grips.size(); ++tile) {
      if (tile < network.wall_tile) network.grips[tile][Grips::kFriction].fill(0);
      for (int k = 0; k < kLanes; ++k)
        network.grips[tile].set_vector(Grips::kOffset, k, 0.3 * random_direction(random_));
    }
    forget_sticking();
  }

  /// Takes from sliders the stiffness that stands for a reversal.
  void forget_sticking() {
    for (int tile = 0; tile < network.grips.size(); ++tile)
      network.grips[tile][Grips::kStickingMemory].fill(0);
    for (int tile = 0; tile < network.rolls.size(); ++tile)
      network.rolls[tile][Rolls::kStickingMemory].fill(0);
  }

  bool is_wall(int node) const { return node < network.nodes.walls; }
  bool is_turn(int node) const {
    return !is_wall(node) && (node - network.nodes.walls) % network.nodes.stride == 1;
  }

  /// Along a random move of the nodes that `moves` picks.
  template <class Moves>
  SpringChecker check(Moves moves) {
    // It must be long against round-off. A cell's stiffness jumps as faces begin to cut its sphere,
    // and few may do that within it.
    const double length = materials_.has_pores() ? 1e-4 : 1e-3;
    std::vector<Quad> move(network.nodes.count(), Quad{});
    for (int node = 0; node < network.nodes.unknown(); ++node) {
      const int contacts_moved = is_wall(node) && network.nodes.periods > 0 ? kSide : 1;
      if (moves(node))
        move[node] =
            network.freedom[node] * quad(contacts_moved * length * random_direction(random_));
    }
    return {network, move, communicator_};
  }

  SpringChecker check_all() {
    return check([](int /*node*/) { return true; });
  }

  SpringChecker check_turns() {
    return check([&](int node) { return is_turn(node); });
  }

  Communicator& communicator() override { return communicator_; }
  void refresh() override { collect(); }
  const Bed& bed() const override { return bed_; }
  const ContactSet& contact_set() const override { return contacts_; }
  const Loading& loading() const override { return loading_; }
  const std::vector<GhostOrigin>& ghost_origins() const override { return origins_; }
  void move_to(const Configuration& where) override { bed_.configuration = where; }

  Network network;

 private:
  static constexpr int kSide = 4;
  static constexpr int kOwned = kSide * kSide * kSide;
  static constexpr double kSpacing = 1.6;
  static constexpr double kLength = kSide * kSpacing;

  static Vec3 corner(int index, int side) {
    const std::array counts{index % side, index / side % side, index / side / side};
    return {1.0 * counts[0], 1.0 * counts[1], 1.0 * counts[2]};
  }

  void add(const Vec3& centre, double radius, int owner) {
    bed_.configuration.position.push_back(centre);
    bed_.configuration.radius.push_back(radius);
    bed_.type.push_back(0);
    bed_.groups.push_back(1);
    bed_.key.push_back(owner + 1);
    bed_.id.push_back(owner + 1);
  }

  void add_walls(const Material& material) {
    const Coating like{std::nullopt, std::nullopt, material.friction, material.rolling_friction};
    for (int id = 0; id < 6; ++id) {
      const int facing = id < 3 ? 1 : -1;
      bed_.configuration.walls.push_back({id, beds::plane(id % 3, facing), facing > 0 ? 0 : kLength,
                                          1, materials_.against_wall(like), 0.0});
    }
  }

  void add_periods() {
    const Vec3 middle = (kLength / 2) * Vec3{1, 1, 1};
    for (const Vec3& axis : {Vec3{1, 0, 0}, Vec3{0, 1, 0}, Vec3{0, 0, 1}})
      bed_.configuration.periods.push_back({axis, middle, kLength});
    for (int image = 0; image < 27; ++image) {
      const Vec3 shift = kLength * (corner(image, 3) - Vec3{1, 1, 1});
      for (int i = 0; i < kOwned && norm(shift) > 0; ++i) {
        add(bed_.configuration.position[i] + shift, bed_.configuration.radius[i], i);
        origins_.push_back({0, i});
      }
    }
  }

  void collect() {
    Configuration& where = bed_.configuration;
    where.rotation.resize(bed_.has_friction() ? where.position.size() : 0);
    contacts_.collect(bed_);
    press_cells(bed_, contacts_, where);
    for (std::size_t i = kOwned; i < where.cells.size(); ++i)
      where.cells[i] = where.cells[origins_[i - kOwned].index];
  }

  void pose() {
    collect();
    network.tuning.springs.face_pressure = network.tuning.springs.volume_stiffness = 0;
    problem_.pose(*this, network);
  }

  Random random_{5};
  MaterialTable materials_{1};
  ContactLaw law_;
  Communicator communicator_;
  std::vector<ContactMemory> memory_{kOwned};
  std::vector<GhostOrigin> origins_;
  Bed bed_;
  ContactSet contacts_;
  Loading loading_;
  Problem problem_;
};

constexpr double kSticks = 1e3;
constexpr double kAgreement = 1e-3;

Material powder_with(double friction, double rolling_friction = 0, bool has_pores = false) {
  Material material{5e9, 0.25, 150e6, 2, 0, friction, std::nullopt, rolling_friction};
  if (has_pores) material.pores = material.default_pores();
  return material;
}

void check_springs_of(NormalContact /*term*/) {
  Lattice lattice(powder_with(0), Lattice::kWalls);
  EXPECT_TRUE(lattice.check([&](int node) { return !lattice.is_wall(node); }).agree(kAgreement));
}

void check_springs_of(Walls /*term*/) {
  Lattice lattice(powder_with(0), Lattice::kWalls);
  const auto is_wall = [&](int node) { return lattice.is_wall(node); };
  EXPECT_TRUE(lattice.check(is_wall).agree(kAgreement));
  EXPECT_TRUE(lattice.check(std::not_fn(is_wall)).agree(kAgreement, is_wall));
}

void check_sticking(const Material& material) {
  Lattice stuck(material, Lattice::kWalls);
  EXPECT_TRUE(stuck.check_all().agree(kAgreement));
  EXPECT_TRUE(stuck.check_turns().agree(kAgreement));
}

// A slider's limit follows its normal force, which the model leaves out. Turns do not change it.
// The springs are those of surfaces that have not turned since they met, so they are wrong by
// less than that angle.
void check_springs_of(Friction /*term*/) {
  check_sticking(powder_with(kSticks));
  Lattice at_walls(powder_with(0.3), Lattice::kWalls);
  at_walls.make_slide_at_walls();
  EXPECT_TRUE(at_walls.check_turns().agree(kAgreement));
  for (const double angle : {0.2, 0.05}) {
    Lattice turned(powder_with(angle), Lattice::kWalls);
    turned.make_slide(angle);
    EXPECT_TRUE(turned.check_turns().agree(angle));
  }
}

void check_springs_of(Rolling /*term*/) {
  check_sticking(powder_with(0, kSticks));
  Lattice slid(powder_with(0, 0.2), Lattice::kWalls);
  slid.make_slide(0.2);
  EXPECT_TRUE(slid.check_turns().agree(kAgreement));
}

void check_springs_of(Cells /*term*/) {
  Lattice lattice(powder_with(0, 0, true), Lattice::kWalls);
  lattice.network.links.resize(0);
  lattice.network.wall_links.clear();
  EXPECT_TRUE(lattice.check_all().agree(kAgreement));
}

// A new term does not compile until it has its case above.
TEST(Springs, OfEveryTermMatchDifferencesOfItsForces) {
  Terms::for_each([](auto term) {
    SCOPED_TRACE(testing::PrintToString(typeid(term).name()));
    check_springs_of(term);
  });
}

TEST(Springs, OfPeriodsMatchDifferencesWithEachTermAcrossThem) {
  for (const Material& material :
       {powder_with(0), powder_with(kSticks, kSticks), powder_with(0, 0, true)}) {
    Lattice lattice(material, Lattice::kPeriods);
    const auto is_period = [&](int node) { return lattice.is_wall(node); };
    EXPECT_TRUE(lattice.check(is_period).agree(kAgreement));
    EXPECT_TRUE(lattice.check(std::not_fn(is_period)).agree(kAgreement));
    EXPECT_TRUE(lattice.check_all().agree(kAgreement, is_period));
  }
}

TEST(SpringChecker, NoticesOneWrongSpringAndSpringsThatDoNothing) {
  Lattice lattice(powder_with(0), Lattice::kWalls);
  EXPECT_FALSE(lattice.check([](int /*node*/) { return false; }).agree(kAgreement));
  lattice.network.links[lattice.network.wall_tile][Links::kSecantMemory][0] = 30;
  EXPECT_FALSE(lattice.check_all().agree(kAgreement));
}

}  // namespace
}  // namespace powderpress

// One surface gives the same forces, chamber and fill, however it is written.

#include <cstdlib>
#include <cstring>

#include "fill/deposition.h"
#include "walls/cad_writer.h"
#include "walls/chamber.h"
#include "walls/die.h"
#include "walls/mesh/mending.h"
#include "walls/mesh_shapes.h"

namespace powderpress::meshes {
namespace {

constexpr double kBall = 0.25;     ///< the radius of the particles
constexpr double kOfSeams = 3e-3;  ///< what seams and cracks may leave open, as a length

/// Calls check(cad) with one seed after another. POWDERPRESS_MESH_CASES asks for more of them.
template <class Check>
void for_each_seed(int first, int usual, Check check) {
  const char* given = std::getenv("POWDERPRESS_MESH_CASES");
  for (int k = 0; k < (given != nullptr ? std::atoi(given) : usual); ++k) {
    CadWriter cad(first + k);
    EXPECT_NO_THROW(check(cad)) << cad.account();
  }
}

/// The clean surface, and the same as a CAD program might have built it.
struct Part {
  Quads clean;
  Quads built;
};

Outline any_outline(CadWriter& cad) {
  if (cad.takes("square", 0.35)) return {{1, 1, 0}, {-1, 1, 0}, {-1, -1, 0}, {1, -1, 0}};
  return regular_outline(12 + 4 * cad.one_of(4), cad.takes("oblong", 0.4) ? 0.5 : 0);
}

Profile moved(Profile profile, double outwards, double upwards) {
  for (Vec3& point : profile) point += Vec3{outwards, 0, upwards};
  return profile;
}

/// Sectors that butt or overlap, each as thick as far_side() makes it.
template <class FarSide>
Quads sectors(CadWriter& cad, const Outline& outline, const Profile& near, FarSide far_side) {
  const int quarter = static_cast<int>(outline.size()) / 4;
  const int overlap = cad.takes("overlapping", 0.5) ? 1 : 0;
  Quads quads;
  for (int k = 0; k < 4; ++k)
    quads =
        quads + body_between(outline, near, far_side(), k * quarter, (k + 1) * quarter + overlap);
  return quads;
}

/// Around the square from -2 to 2. Each reaches a corner, or passes it by some length.
Quads plates(CadWriter& cad, double thickness) {
  const int way = cad.one_of(3);
  Quads quads;
  for (int k = 0; k < 4; ++k) {
    const auto beyond = [&] {
      return way == 0 ? thickness * cad.one_of(2) : cad.random.uniform(0.1, 1);
    };
    const double before = way == 1 ? 0 : beyond();
    Quads plate = block({2, -2 - before, 0}, {2 + thickness, 2 + beyond(), 6});
    if (thickness == 0) plate = {plate[3]};
    for (auto& quad : plate) {
      for (Vec3& corner : quad) {
        for (int turn = 0; turn < k; ++turn) corner = {-corner.y, corner.x, corner.z};
      }
    }
    quads = quads + plate;
  }
  return quads;
}

/// With a bore of scale 2 at z = 0, which ends at z = 6.
Part any_die(CadWriter& cad, const Outline& outline) {
  const bool is_square = outline.size() == 4;
  const double taper = cad.takes("tapered", 0.25) ? 0.05 : 0;
  const auto bore = [&](double from, double to) {
    return Profile{{2 + taper * from, 0, from}, {2 + taper * to, 0, to}};
  };
  const auto ring = [&](double from, double to, double inner, double outer) {
    return body_between(outline, moved(bore(from, to), inner, 0), moved(bore(from, to), outer, 0));
  };
  const double joint = cad.random.uniform(1.5, 4);
  const double overlap = cad.one_of(2) * cad.random.uniform(0.1, 1);
  const auto thickness = [&] { return cad.one_of(2) == 0 ? 1 : cad.random.uniform(0.3, 1.5); };
  if (cad.takes("a tube", 0.35)) {
    const Quads tube = swept(outline, bore(0, 6));
    if (is_square && taper == 0 && cad.takes("sheets that cross", 0.6))
      return {tube, plates(cad, 0)};
    if (!cad.takes("two lengths", 0.5)) return {tube, tube};
    return {tube, swept(outline, bore(0, joint + overlap)) + swept(outline, bore(joint, 6))};
  }
  Part die{ring(0, 6, 0, 1), ring(0, 6, 0, 1)};
  if (is_square && taper == 0 && cad.takes("plates", 0.6)) {
    die.built = plates(cad, 0.5);
  } else if (cad.takes("sectors", 0.3)) {
    die.built =
        sectors(cad, outline, bore(0, 6), [&] { return moved(bore(0, 6), thickness(), 0); });
  } else if (cad.takes("rings", 0.4)) {
    die.built = ring(0, joint + overlap, 0, thickness()) + ring(joint, 6, 0, thickness());
  } else if (cad.takes("an insert", 0.6)) {
    die.built = ring(0, 6, 0, 0.5) + ring(cad.one_of(2), 6, 0.5 - overlap / 4, 1.2);
  }
  if (cad.takes("a lug", 0.3)) die.built = die.built + block({-0.3, 2.3, 1}, {0.2, 4.5, 2});
  return die;
}

/// A lower punch of scale 2.2, whose body reaches down to z = -2.
Part any_punch(CadWriter& cad, const Outline& outline) {
  Profile face{{0, 0, 0}, {1.1, 0, 0}, {2.2, 0, 0}};
  if (cad.takes("cupped", 0.4)) {
    face = {{0, 0, -0.6}, {0.7, 0, -0.55}, {1.5, 0, -0.3}, {2.2, 0, 0}};
  } else if (cad.takes("with a boss", 0.4)) {
    face = {{0, 0, 0.3}, {0.6, 0, 0.3}, {1.1, 0, 0}, {2.2, 0, 0}};
  }
  const auto back = [&](Profile profile, double z) {
    for (Vec3& point : profile) point.z = z;
    return profile;
  };
  const bool has_boss = face[0].z > 0;
  const Profile flat{{0, 0, 0}, {2.2, 0, 0}};
  const Quads boss = swept(outline, {{0, 0, 0.3}, {0.6, 0, 0.3}, {1.6, 0, -0.3}, {0, 0, -0.3}});
  if (cad.takes("a sheet", 0.4)) {
    const Quads sheet = swept(outline, face);
    return {sheet,
            has_boss && cad.takes("boss sunk in", 0.6) ? swept(outline, flat) + boss : sheet};
  }
  const Quads whole = body_between(outline, face, back(face, -2));
  Part punch{whole, whole};
  if (has_boss && cad.takes("boss sunk in", 0.5)) {
    punch.built = body_between(outline, flat, back(flat, -2)) + boss;
  } else if (cad.takes("sectors", 0.4)) {
    punch.built = sectors(cad, outline, face, [&] { return back(face, -2 - cad.one_of(2)); });
  } else if (cad.takes("core and sleeve", 0.6)) {
    const Profile core(face.begin(), face.begin() + 2 + cad.one_of(2));
    const Profile sleeve(face.begin() + 1, face.end());
    punch.built = body_between(outline, core, back(core, -2 - cad.one_of(2))) +
                  body_between(outline, sleeve, back(sleeve, -2));
  }
  if (cad.takes("a shank", 0.4))
    punch.built = punch.built + block({-0.7, -0.6, -6}, {0.5, 0.8, cad.one_of(2) == 0 ? -2 : -1.3});
  return punch;
}

/// Of linear springs.
Vec3 push_on(const Shape& shape, const Vec3& centre, const Probe& probe) {
  std::vector<int> faces;
  shape.faces_near(centre, 0, 1.25 * probe.reach, faces);
  Vec3 force;
  for (const int face : faces) {
    const Touch touch = shape.touch_sphere(face, centre, 0, probe);
    force += std::max(probe.reach - touch.distance, 0.0) * touch.normal;
  }
  return force;
}

/// A centre behind a face is pushed to the nearest point, which jumps where two are as near.
bool is_ambiguous(const Shape& shape, const Vec3& centre) {
  const Vec3 force = push_on(shape, centre, {kBall, kBall});
  if (std::abs(norm(force) - kBall) < 0.1 * kBall) return true;
  for (int k = 0; k < 6 && norm(force) > kBall; ++k) {
    const Vec3 beside = centre + (k < 3 ? 5 : -5) * kOfSeams * Vec3::unit(k % 3);
    if (!is_near(push_on(shape, beside, {kBall, kBall}), force, 0.1 * kBall)) return true;
  }
  return false;
}

/// On balls, with and without a cell, whose centres are where place() puts them.
template <class Place>
void expect_same_forces(const Shape& clean, const Shape& written, bool has_seams, Place place) {
  int loaded = 0;
  for (int k = 0; k < 400; ++k) {
    const Vec3 centre = place();
    const Probe probe{kBall, k % 2 == 0 ? kBall : 1.3 * kBall};
    const Vec3 force = push_on(clean, centre, probe);
    loaded += norm(force) > 10 * kOfSeams ? 1 : 0;
    if (is_ambiguous(clean, centre)) continue;
    const Vec3 found = push_on(written, centre, probe);
    ASSERT_TRUE(is_near(found, force, kOfSeams + (has_seams ? 0.1 : 1e-3) * norm(force)))
        << "at " << centre.x << " " << centre.y << " " << centre.z;
  }
  EXPECT_GT(loaded, 100);
}

/// A fill is chaotic. So its balls must be clear of the clean walls, and lie about as high.
void expect_same_fill(const std::vector<Wall>& clean, const std::vector<Wall>& written) {
  const auto mean_height = [&](const std::vector<Wall>& walls) {
    Random random(1);
    const std::vector<double> radii(60, 2 * kBall);
    double sum = 0;
    for (const Vec3& centre : deposit(radii, walls, {}, random)) {
      sum += centre.z;
      for (const Wall& wall : clean) {
        std::vector<Touch> obstacles;
        wall.shape->find_obstacles(centre, wall.position, 2 * kBall - kOfSeams, obstacles);
        EXPECT_TRUE(obstacles.empty() && !wall.shape->buries(centre));
      }
    }
    return sum / radii.size();
  };
  EXPECT_NEAR(mean_height(written), mean_height(clean), kBall);
}

MeshWall wall_from(const Triangles& triangles, const Whereabouts& powder = {}) {
  return MeshWall(face_likely_powder(mended(Mesh(triangles), powder)));
}

/// As a run turns a wall towards its atoms.
MeshWall facing(const Vec3& atom, const Triangles& triangles) {
  MeshWall wall = wall_from(triangles);
  if (wall.surface().locate(atom).side > 0) return wall;
  Mesh mesh = face_likely_powder(mended(Mesh(triangles), {std::nullopt, {atom}}));
  const ContactSurface::Location location = ContactSurface(mesh, false).locate(atom);
  std::vector<bool> is_backwards(mesh.shells().size());
  is_backwards[location.shell] = location.side < 0;
  mesh.turn_over(is_backwards);
  return MeshWall(mesh);
}

MeshPunch punch_from(const Triangles& triangles) {
  return {1, mended(Mesh(triangles), {Vec3::unit(2), {}})};
}

/// Anywhere on a side of an outline, but often near its corners.
Vec3 point_along(const Outline& outline, Random& random) {
  const auto side = static_cast<std::size_t>(random.uniform(0, outline.size()));
  const Vec3 along = outline[(side + 1) % outline.size()] - outline[side];
  return outline[side] + (0.5 + 0.5 * std::cos(random.uniform(0, kPi))) * along;
}

/// Over a face that is a lower punch, and sunk into it.
Vec3 sunk_into(const MeshPunch& face, const Outline& outline, Random& random, double deepest) {
  const Vec3 place = 1.9 * random.uniform() * point_along(outline, random);
  return place +
         Vec3{0, 0, kBall * (1 - random.uniform(0, deepest)) - face.depth_at(place.x, place.y)};
}

void expect_same_die(const MeshWall& clean, const MeshWall& written, double tolerance) {
  ASSERT_NE(written.bore(), nullptr);
  const auto chamber = [](const MeshWall& die) {
    return Chamber({wall_at(0, die), wall_at(0.1, Plane({2, 1})), wall_at(5.9, Plane({2, -1}))},
                   {});
  };
  EXPECT_NEAR(*chamber(written).volume() / *chamber(clean).volume(), 1, tolerance);
  for (const Side side : {Side{2, 1}, Side{2, -1}, Side{Side::kRadial, -1}})
    EXPECT_NEAR(*chamber(written).area(side) / *chamber(clean).area(side), 1, 3 * tolerance);
  EXPECT_NEAR(written.top(), clean.top(), kOfSeams);
}

TEST(MeshAsWritten, ADieGivesTheSameForcesChamberAndFill) {
  for_each_seed(1, 150, [](CadWriter& cad) {
    const Outline outline = any_outline(cad);
    const Part part = any_die(cad, outline);
    const Triangles file = cad.written(part.built);
    SCOPED_TRACE(cad.account());
    const MeshWall clean(face_likely_powder(Mesh(faceted(part.clean))));
    const MeshWall written = wall_from(file);
    EXPECT_EQ(written.surface().mesh().holes().size(), 0);
    expect_same_die(clean, written, 5e-4);
    if (written.bore() == nullptr) return;
    expect_same_forces(clean, written, cad.has_taken("seams"), [&] {
      const double z = cad.random.uniform(0.5, 5.5);
      const double scale = 2 * std::sqrt(clean.bore()->area(z, 1) / clean.bore()->area(0, 1));
      return (scale - cad.random.uniform(0.2, 1.2) * kBall) * point_along(outline, cad.random) +
             Vec3{0, 0, z};
    });
    for (int k = 0; k < 100; ++k) {
      const Vec3 point = cad.random.uniform(1, 2.14) * point_along(outline, cad.random) +
                         Vec3{0, 0, 0.3 + 0.05 * k};
      const bool is_past_corner = std::min(std::abs(point.x), std::abs(point.y)) > 1.99;
      if (!is_past_corner && clean.surface().locate(point).distance > kOfSeams) {
        ASSERT_EQ(written.buries(point), clean.buries(point))
            << point.x << " " << point.y << " " << point.z;
      }
    }
    const Wall floor = wall_at(0.1, Plane({2, 1}));
    expect_same_fill({wall_at(0, clean), floor}, {wall_at(0, written), floor});
  });
}

TEST(MeshAsWritten, APunchGivesTheSameForcesChamberAndFill) {
  for_each_seed(1, 150, [](CadWriter& cad) {
    const Outline outline = any_outline(cad);
    const Part part = any_punch(cad, outline);
    const Triangles file = cad.written(part.built);
    SCOPED_TRACE(cad.account());
    const MeshPunch clean(1, Mesh(faceted(part.clean)));
    const MeshPunch written = punch_from(file);
    EXPECT_EQ(written.mesh().holes().size(), 0);
    EXPECT_NEAR(written.lead(), clean.lead(), kOfSeams);
    EXPECT_NEAR(written.cup_volume(2), clean.cup_volume(2), 4 * kPi * kOfSeams);
    expect_same_forces(clean, written, cad.has_taken("seams"),
                       [&] { return sunk_into(clean, outline, cad.random, 1.6); });
    const Wall die = wall_at(2, Die());
    expect_same_fill({die, wall_at(0, clean)}, {die, wall_at(0, written)});
  });
}

TEST(MeshAsWritten, AWallOfItsOwnGivesTheSameForces) {
  for_each_seed(100001, 100, [](CadWriter& cad) {
    const Outline outline = any_outline(cad);
    const Part part = any_punch(cad, outline);
    const Triangles file = cad.written(part.built);
    SCOPED_TRACE(cad.account());
    const MeshPunch face(1, Mesh(faceted(part.clean)));
    const MeshWall clean = facing(Vec3{0.1, 0.2, 0.8}, faceted(part.clean));
    expect_same_forces(clean, facing(Vec3{0.1, 0.2, 0.8}, file), cad.has_taken("seams"),
                       [&] { return sunk_into(face, outline, cad.random, 0.4); });
  });
}

// Covers that are faceted differently are the same surface only as far as their facets follow it.
TEST(MeshAsWritten, CoversOfDifferentRefinementGiveOneOfThem) {
  for_each_seed(200001, 5, [](CadWriter& cad) {
    const std::array sides{24 + 12 * cad.one_of(3), 24 + 7 * cad.one_of(8)};
    const double from = cad.takes("in part", 0.3) ? 2 : 0;
    const double to = cad.takes("both in part", 0.3) ? 4 : 6;
    const bool is_solid = cad.takes("solid", 0.3);
    const double phase = cad.takes("sharing corners", 0.5) ? 0 : 0.5;
    const auto die = [&](int count, double bottom, double top) {
      const Outline outline = regular_outline(count, 0, phase);
      const Profile bore{{2, 0, bottom}, {2, 0, top}};
      return is_solid ? body_between(outline, bore, moved(bore, 1, 0)) : swept(outline, bore);
    };
    const auto cup = [&](int count, int first_ring) {
      Profile face;
      for (int k = first_ring; k <= count / 6; ++k) {
        const double radius = 2.2 * k / (count / 6);  // NOLINT(bugprone-integer-division)
        face.push_back({radius, 0, radius * radius / 8});
      }
      return swept(regular_outline(count, 0, phase), face);
    };
    const Triangles dies = cad.written(die(sides[0], 0, to) + die(sides[1], from, 6));
    const Triangles cups = faceted(cup(sides[0], 0) + cup(sides[1], from > 0 ? 2 : 0));
    SCOPED_TRACE(text(cad.account(), ", ", sides[0], " and ", sides[1], " sides"));
    const MeshWall wall = wall_from(dies);
    const MeshPunch punch = punch_from(cups);
    const MeshWall bowl = facing({0, 0, 0.3}, cups);
    ASSERT_NE(wall.bore(), nullptr);
    EXPECT_NEAR(wall.bore()->volume(0, 6), 24 * kPi, 24 * kPi - 6 * polygon_area(1.999, 24));
    for (int k = 0; k < 200; ++k) {
      const Vec3 out = Radial(random_direction(cad.random)).outward;
      const double z = cad.random.uniform(0.5, 5.5);
      const double radius = cad.random.uniform(0, 1.9);
      const Vec3 up = (1 / std::hypot(1, radius / 4)) * (Vec3::unit(2) - (radius / 4) * out);
      const Vec3 on_cup = radius * out + Vec3{0, 0, radius * radius / 8};
      ASSERT_TRUE(
          is_near(push_on(wall, 1.85 * out + Vec3{0, 0, z}, {kBall, kBall}), -0.1 * out, 0.035));
      ASSERT_TRUE(is_near(push_on(bowl, on_cup + 0.15 * up, {kBall, kBall}), 0.1 * up, 0.035));
      ASSERT_TRUE(is_near(push_on(punch, on_cup + 0.15 * up, {kBall, kBall}), 0.1 * up, 0.035));
    }
  });
}

TEST(MeshAsWritten, AWarpedSheetMayBeCoveredWithBothDiagonals) {
  const auto height = [](double x, double y) { return 0.3 * std::sin(x) * std::cos(1.3 * y); };
  const Triangles once = landscape(14, 3, height);
  Triangles other;
  for (std::size_t k = 0; k < once.size(); k += 2)
    other = other + halved({once[k][0], once[k][1], once[k][2], once[k + 1][2]}, true);
  const Triangles twice = once + other;
  const std::array covers{punch_from(once), punch_from(other)};
  const MeshPunch punch = punch_from(twice);
  const MeshWall wall = facing({0, 0, 1}, twice);
  Random random(4);
  for (int k = 0; k < 500; ++k) {
    const double x = random.uniform(-2.5, 2.5);
    const double y = random.uniform(-2.5, 2.5);
    const Vec3 centre{x, y, height(x, y) + 0.15};
    const auto lift = [&](const Shape& shape) { return push_on(shape, centre, {kBall, kBall}).z; };
    const double of_higher = std::max(lift(covers[0]), lift(covers[1]));
    ASSERT_NEAR(lift(punch), of_higher, 0.05 * of_higher);
    ASSERT_NEAR(lift(wall), of_higher, 0.05 * of_higher);
  }
}

TEST(MeshAsWritten, ADeepBoreAndAThinWallAreKept) {
  const Outline outline = regular_outline(12);
  const auto ring = [&](double bottom, double top) {
    return body_between(outline, {{1, 0, bottom}, {1, 0, top}},
                        {{1.02, 0, bottom}, {1.02, 0, top}});
  };
  Quads rings;
  for (int k = 0; k < 10; ++k) rings = rings + ring(4 * k, 4 * k + 4);
  const MeshWall die = wall_from(faceted(rings));
  ASSERT_NE(die.bore(), nullptr);
  EXPECT_NEAR(die.bore()->volume(0, 40), 40 * polygon_area(1, 12), 1e-9);
  EXPECT_NEAR(die.surface().mesh().shells().at(0).volume,
              40 * (polygon_area(1.02, 12) - polygon_area(1, 12)), 1e-9);
}

TEST(MeshAsWritten, PowderInAClosedBoxOfPlatesFeelsTheirInnerFaces) {
  Quads plates;
  for (int axis = 0; axis < 3; ++axis) {
    const Vec3 across = 5 * Vec3::unit(axis);
    plates = plates + block({-3, -3, -3}, Vec3{3, 3, 3} - across) +
             block(Vec3{-3, -3, -3} + across, {3, 3, 3});
  }
  const MeshWall inside = facing({0.1, 0.2, 0.3}, faceted(plates));
  ASSERT_NE(inside.bore(), nullptr);
  EXPECT_NEAR(inside.bore()->volume(-2, 2), 64, 1e-9);
  EXPECT_TRUE(is_near(push_on(inside, {1.9, -1.8, 0}, {kBall, kBall}), {-0.15, 0.05, 0}, 1e-9));
  const MeshWall outside = facing({4, 0, 0}, faceted(plates));
  EXPECT_TRUE(is_near(push_on(outside, {3.1, 0.3, 0}, {kBall, kBall}), {0.15, 0, 0}, 1e-9));
}

TEST(MeshAsWritten, SheetsWithPowderOnBothSidesAreKept) {
  const MeshWall tee =
      wall_from(extruded({{-5, 0, 0}, {5, 0, 0}}) + extruded({{0.3, 0, 0}, {0.3, 0, 4}}, 2));
  for (const double side : {-1.0, 1.0}) {
    EXPECT_TRUE(
        is_near(push_on(tee, {0.3 + 0.2 * side, 1, 2}, {kBall, kBall}), {0.05 * side, 0, 0}, 1e-9));
    EXPECT_TRUE(is_near(push_on(tee, {2 * side, 1, 0.2}, {kBall, kBall}), {0, 0, 0.05}, 1e-9));
  }
}

TEST(MeshAsWritten, ADieOfBodiesWithAHoleNeverHasAnotherBore) {
  int refused = 0;
  for (int seed = 1; seed <= 4; ++seed) {
    CadWriter cad(seed);
    const Triangles whole = faceted(plates(cad, 0.5));
    for (std::size_t k = 0; k < whole.size(); ++k) {
      Triangles holed = whole;
      holed.erase(holed.begin() + k - k % 2, holed.begin() + k + 1);  // a facet, or a whole face
      try {
        const MeshWall die = wall_from(holed);
        if (die.bore() == nullptr && k % 2 == 1) continue;
        ASSERT_NE(die.bore(), nullptr) << "seed " << seed << ", facet " << k;
        EXPECT_NEAR(die.bore()->volume(0, 6), 96, 1e-6) << "seed " << seed << ", facet " << k;
      } catch (const std::invalid_argument&) {
        EXPECT_TRUE(is_refused("lies at a hole in a body", [&] { wall_from(holed); }));
        ++refused;
      }
    }
  }
  EXPECT_GT(refused, 0);
  EXPECT_LT(refused, 96);
}

TEST(MeshAsWritten, ACleanMeshIsLeftAsItIs) {
  const Triangles die = revolved({{2, 0, 0}, {2, 0, 6}, {3, 0, 6}, {3, 0, 0}, {2, 0, 0}}, 40);
  const Triangles rod = revolved({{0, 0, 0}, {1, 0, 0}, {1, 0, 6}, {0, 0, 6}}, 300);
  const Triangles knife =
      revolved({{0, 0, -3}, {1.7, 0, -2}, {2, 0, 0}, {2, 0, -6}, {0, 0, -6}}, 24);
  for (const Triangles& clean :
       {die, die + rod, knife, landscape(30, 3, [](double x, double y) { return x * y; })})
    EXPECT_FALSE(is_tangled(Mesh(clean)));
}

TEST(MeshAsWritten, ASurfaceWithOneSideIsRefusedWithAFacetNamed) {
  const Triangles band = sheet(24, 1, [](int i, int j) {
    const double angle = 2 * kPi * i / 24;
    const double radius = 3 + (j - 0.5) * std::cos(angle / 2);
    return Vec3{radius * std::cos(angle), radius * std::sin(angle),
                (j - 0.5) * std::sin(angle / 2)};
  });
  for (const Triangles& file :
       {band, band + Triangles{{band[0][0], band[0][1], centroid(band[0])}}}) {
    try {
      mended(Mesh(file));
      FAIL() << "it was not refused";
    } catch (const std::invalid_argument& fault) {
      const Vec3 place = centroid(file.at(std::atoi(fault.what() + std::strlen("facet ")) - 1));
      EXPECT_TRUE(
          is_refused(text(", at (", place.x, ", ", place.y, ", ", place.z, "), joins the front"),
                     [&] { throw fault; }));
    }
  }
}

}  // namespace
}  // namespace powderpress::meshes

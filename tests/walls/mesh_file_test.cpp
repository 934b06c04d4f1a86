// From the bytes of an STL file to a mesh, its holes and its bore.

#include <cstdint>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <iomanip>
#include <regex>

#include "support/testing.h"
#include "walls/chamber.h"
#include "walls/die.h"
#include "walls/mesh/mending.h"
#include "walls/mesh/stl.h"
#include "walls/mesh_shapes.h"
#include "walls/shapes_for_meshes.h"

namespace powderpress::meshes {
namespace {

/// A solid die with a bore of radius 2 from z = 0 to 6.
Triangles solid_die(int sides = 12) {
  return revolved({{2, 0, 0}, {2, 0, 6}, {3, 0, 6}, {3, 0, 0}, {2, 0, 0}}, sides);
}

MeshWall wall_of(const Triangles& triangles) {
  return MeshWall(face_likely_powder(mended(Mesh(triangles))));
}

void expect_the_solid_die(const Triangles& triangles, const std::string& variant) {
  const MeshWall die = wall_of(triangles);
  ASSERT_NE(die.bore(), nullptr) << variant;
  EXPECT_NEAR(die.bore()->volume(1, 3), 2 * polygon_area(2, 12), 1e-4) << variant;
  EXPECT_EQ(die.surface().mesh().holes().size(), 0) << variant;
  for (const double z : {0.4, 3.0, 5.1}) {
    std::vector<int> faces;
    die.faces_near({1.8, 0, z}, 0, 0.3, faces);
    ASSERT_EQ(faces.size(), 1) << variant;
    const Touch touch = die.touch_sphere(faces[0], {1.8, 0, z}, 0, {0.2, 0.2});
    EXPECT_NEAR(touch.distance, 2 * std::cos(kPi / 12) - 1.8, 1e-4) << variant;
  }
}

TEST(Stl, EveryDialectGivesTheSameDie) {
  const std::string ascii = as_ascii(solid_die());
  const auto with = [&](const char* pattern, const char* replacement) {
    return std::regex_replace(ascii, std::regex(pattern), replacement);
  };
  std::string shouted = ascii;
  for (char& letter : shouted) letter = static_cast<char>(std::toupper(letter));
  std::string uncounted = as_binary(solid_die());
  uncounted.replace(80, 4, 4, '\0');
  const std::vector<std::string> files{
      ascii,
      shouted,
      "\xef\xbb\xbf" + ascii,
      ascii + "\x1a",
      with("\n", "\r\n"),
      with("\n", "\r"),
      with("\n", " "),
      with(" +", "\t"),
      with("\\.", ","),
      with("normal 0 0 1", ""),
      with("normal 0 0 1", "normal nan -nan(ind) 1.#QNAN"),
      with("vertex ([0-9])", "vertex +$1"),
      with("e([+-]0)", "D$1"),
      with(" part", ""),
      with(" part", " my facet of a die v2"),
      with("endfacet", "endfacet\nendsolid\nsolid next"),
      as_binary(solid_die()),
      as_binary(solid_die(), "solid part\n facet normal"),
      uncounted,
      "# by hand\n# in mm\n" + ascii + "# the end",
      with("endloop", "endloop # of three\n// and so on"),
      ascii + std::string(300, '\0'),
      as_binary(solid_die()) + "\r\n",
      as_binary(solid_die()) + std::string(4096, '\0'),
      as_binary(solid_die()) + std::string(100, ' '),
      as_binary(solid_die()) + std::string(512, '\xff'),
      as_binary(solid_die(), "solid") +
          "endsolid, as written by some program for some part of some machine"};
  for (std::size_t k = 0; k < files.size(); ++k)
    expect_the_solid_die(parse_stl(files[k]), text("dialect ", k));
}

TEST(Stl, ADamagedFileIsRefusedWithItsFault) {
  const std::string ascii = as_ascii(solid_die());
  const std::string binary = as_binary(solid_die(), "solid");
  const std::vector<std::pair<std::string, const char*>> cases{
      {"", "empty"},
      {"solid\nendsolid\n", "no facets"},
      {ascii.substr(0, ascii.find("outer loop", 500)), "cut short"},
      {ascii.substr(0, ascii.find("endsolid")), "without endsolid"},
      {binary.substr(0, 1000), "counts 96 facets, but it holds 18"},
      {binary + binary.substr(84, 100), "counts 96 facets, but it holds 98"},
      {binary + binary, "counts 96 facets, but it holds 193"},
      {as_binary({{Vec3{0, 0, NAN}, {}, {}}}), "facet 1 has a corner that is not finite"},
      {"solid\nfacet normal 0 0 1\nouter loop\nvertex 0 0 1e999", "line 4 has \"1e999\""},
      {"solid\nfacet\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nendloop", "in place of vertex"},
      {"v 0 0 0\nv 1 0 0\n", "not STL"},
      {"PK\x03\x04 and so on", "3MF"},
      {"ISO-10303-21;\nHEADER;", "STEP"}};
  for (const auto& [file, words] : cases)
    EXPECT_TRUE(is_refused(words, [&, &file = file] { parse_stl(file); }));
  EXPECT_TRUE(is_refused("any area", [] { Mesh({{Vec3{}, {1, 1, 1}, {2, 2, 2}}}); }));
  EXPECT_TRUE(is_refused("upright", [] {
    MeshPunch(1, Mesh(revolved({{2, 0, 0}, {2, 0, 6}}, 8)));
  }));
}

TEST(Stl, ALargeFileIsRefusedByItsHead) {
  const std::filesystem::path path = testing::TempDir() + "large.stl";
  const auto refusal_at = [&](const std::string& head, std::size_t size, const char* words) {
    std::ofstream(path, std::ios::binary) << head;
    std::filesystem::resize_file(path, size);
    return is_refused(words, [&] { read_stl(path); });
  };
  std::string head = as_binary({});
  const std::uint32_t count = kMostFacets + 1;
  std::memcpy(&head[80], &count, sizeof count);
  EXPECT_TRUE(refusal_at(head, 84 + 50 * std::size_t{count}, "the limit is 1000000"));
  EXPECT_TRUE(refusal_at(as_ascii(solid_die()), kLargestStlFile + 1, "the limit is 400000000"));
  std::filesystem::remove(path);
  EXPECT_TRUE(is_refused("cannot be read", [&] { read_stl(path); }));
}

std::string mutated(std::string file, Random& random) {
  const auto anywhere = [&] { return static_cast<std::size_t>(random.uniform(0, file.size())); };
  const std::string letters = "0123456789e-. \n";
  for (int changes = 1 + static_cast<int>(log_uniform(random, 0.5, 20));
       changes > 0 && !file.empty(); --changes) {
    const double kind = random.uniform();
    const std::size_t at = anywhere();
    if (kind < 0.5) {
      file[at] = static_cast<char>(random.uniform(-128, 128));
    } else if (kind < 0.9) {
      file[at] = letters[static_cast<int>(random.uniform(0, letters.size()))];
    } else if (kind < 0.95) {
      file.erase(at, anywhere() / 10);
    } else {
      file.insert(at, file.substr(anywhere(), 150));
    }
  }
  return file;
}

TEST(Stl, AFuzzedFileIsRefusedOrGivesFiniteForces) {
  Random random(11);
  int accepted = 0;
  for (int k = 0; k < 1500; ++k) {
    const Triangles whole = solid_die(5);
    try {
      const Mesh mesh(parse_stl(mutated(k % 2 == 0 ? as_ascii(whole) : as_binary(whole), random)));
      const MeshWall wall(face_likely_powder(mesh));
      ASSERT_TRUE(k % 20 != 1 || std::isfinite(MeshPunch(-1, mesh).cup_volume(2)));
      ++accepted;
      for (int n = 0; n < 30; ++n) {
        const Vec3 centre = Vec3{0, 0, 3} + random.uniform(0, 4) * random_direction(random);
        std::vector<int> faces;
        wall.faces_near(centre, 0, 0.8, faces);
        for (const int face : faces) {
          const Touch touch = wall.touch_sphere(face, centre, 0, {0.5, 0.6});
          ASSERT_TRUE(std::isfinite(touch.distance)) << "case " << k;
          ASSERT_NEAR(norm(touch.normal), 1, 1e-9) << "case " << k;
        }
      }
    } catch (const std::invalid_argument&) {
      continue;
    }
  }
  EXPECT_GT(accepted, 300);
}

TEST(MeshRepair, FaultsOfCadFilesChangeNothing) {
  Random random(2);
  Triangles flipped = solid_die();
  Triangles jittered = solid_die();
  Triangles cracked;
  Triangles slivered = solid_die();
  for (std::size_t k = 0; k < flipped.size(); ++k) {
    const auto [a, b, c] = solid_die()[k];
    if (random.uniform() < 0.5) std::swap(flipped[k][0], flipped[k][1]);
    for (Vec3& corner : jittered[k]) corner += 4e-6 * random_direction(random);
    const Vec3 on_edge = a + 0.37 * (b - a);
    cracked =
        cracked + (k % 3 == 0 ? Triangles{{a, on_edge, c}, {on_edge, b, c}} : Triangles{{a, b, c}});
    slivered = slivered + Triangles{{a, a, b}, {a, on_edge, b}, {c, c, c}};
  }
  expect_the_solid_die(flipped, "mixed winding");
  expect_the_solid_die(jittered, "jittered corners");
  expect_the_solid_die(cracked, "T-junctions");
  expect_the_solid_die(slivered, "slivers");
  expect_the_solid_die(solid_die() + flipped, "every facet twice");
}

TEST(MeshRepair, BodiesThatTouchAreOneDie) {
  const auto ring = [](double inner, double outer, double bottom, double top) {
    return revolved({{inner, 0, bottom},
                     {inner, 0, top},
                     {outer, 0, top},
                     {outer, 0, bottom},
                     {inner, 0, bottom}},
                    12);
  };
  expect_the_solid_die(ring(2, 2.5, 0, 6) + ring(2.5, 4, 0, 6), "an insert in a casing");
  expect_the_solid_die(ring(2, 3, 0, 2) + ring(2, 3, 2, 6), "equal rings on each other");
  expect_the_solid_die(ring(2, 3, 0, 2) + ring(2, 4, 2, 6), "unequal rings on each other");

  Triangles eight_blocks;
  for (int k = 0; k < 9; ++k) {
    const Vec3 low{2.0 * (k % 3), 2.0 * (k - k % 3) / 3, 0};
    if (k != 4) eight_blocks = eight_blocks + box(low, low + Vec3{2, 2, 6});
  }
  ASSERT_NE(wall_of(eight_blocks).bore(), nullptr);
  EXPECT_NEAR(wall_of(eight_blocks).bore()->volume(1, 2), 4, 1e-9);
}

TEST(MeshRepair, ABoreGoesOnOverAHole) {
  for (Triangles holed : {solid_die(), revolved({{2, 0, 0}, {2, 0, 6}}, 12)}) {
    holed.erase(holed.begin() + 9);
    const MeshWall die = wall_of(holed);
    ASSERT_NE(die.bore(), nullptr);
    EXPECT_NEAR(die.bore()->volume(1, 3), 2 * polygon_area(2, 12), 1e-9);
  }
}

TEST(MeshRepair, AnyOneFacetThatIsMissingInsideIsAHole) {
  const Triangles tube = revolved({{2, 0, 0}, {2, 0, 2}, {2, 0, 4}, {2, 0, 6}}, 12);
  const Triangles face = landscape(4, 3, [](double x, double y) { return 0.02 * x * y; });
  const std::vector<std::pair<Triangles, std::vector<int>>> cases{{solid_die(4), {0, 9, 17, 31}},
                                                                  {solid_die(), {0, 30, 50, 95}},
                                                                  {tube, {24, 35}},
                                                                  {face, {10, 21}}};
  for (const auto& [whole, facets] : cases) {
    EXPECT_EQ(Mesh(whole).holes().size(), 0);
    for (const int facet : facets) {
      Triangles holed = whole;
      holed.erase(holed.begin() + facet);
      const std::vector<Mesh::Hole> holes = Mesh(holed).holes();
      ASSERT_EQ(holes.size(), 1) << "facet " << facet << " of " << whole.size();
      EXPECT_LT(norm(holes[0].centre - centroid(whole[facet])), holes[0].length / 2);
    }
  }
}

TEST(MeshRepair, ATubeWithAFacetMissingAtItsEndHasAHole) {
  for (const Triangles& whole :
       {revolved({{2, 0, 0}, {2, 0, 6}}, 24), revolved({{2, 0, 0}, {2, 0, 3}, {2, 0, 6}}, 4)}) {
    for (const int facet : {0, 1}) {
      Triangles holed = whole;
      holed.erase(holed.begin() + facet);
      EXPECT_EQ(Mesh(holed).holes().size(), 1) << "facet " << facet << " of " << whole.size();
    }
  }
}

Chamber between_flats(const MeshWall& die, double lower, double upper) {
  return {{wall_at(0, die), wall_at(lower, Plane({2, 1})), wall_at(upper, Plane({2, -1}))}, {}};
}

TEST(MeshChamber, ASteppedDieHasTheVolumeAndAreasOfItsSteps) {
  const MeshWall die = wall_of(revolved({{1, 0, 0}, {1, 0, 2.3}, {2, 0, 2.3}, {2, 0, 6}}, 6));
  const Chamber chamber = between_flats(die, 1, 4);
  const double narrow = polygon_area(1, 6);
  EXPECT_NEAR(*chamber.volume(), 1.3 * narrow + 1.7 * 4 * narrow, 1e-9);
  EXPECT_NEAR(*chamber.area({2, 1}), narrow, 1e-9);
  EXPECT_NEAR(*chamber.area({2, -1}), 4 * narrow, 1e-9);
  EXPECT_NEAR(*chamber.area({Side::kRadial, -1}), 1.3 * 6 + 1.7 * 12 + 3 * narrow, 1e-9);
  EXPECT_NEAR(chamber.column_at(1.5, 0).bottom, 2.3, 1e-9);
  EXPECT_EQ(chamber.column_at(0.5, 0).bottom, 1);
  EXPECT_FALSE(chamber.die_radius());
}

TEST(MeshChamber, ATaperIsAFrustumAndACoreRodIsLeftOut) {
  const Chamber tapered = between_flats(wall_of(revolved({{2, 0, 0}, {3, 0, 10}}, 8)), 1.1, 7.7);
  EXPECT_NEAR(*tapered.volume(),
              polygon_area(1, 8) * 10 * (std::pow(2.77, 3) - std::pow(2.11, 3)) / 3, 1e-3);
  EXPECT_NEAR(*tapered.area({2, -1}), polygon_area(2.77, 8), 1e-3);

  const Triangles open_rod = revolved({{1, 0, 0}, {1, 0, 6}}, 8);
  const Triangles solid_rod = revolved({{0, 0, 0}, {1, 0, 0}, {1, 0, 6}, {0, 0, 6}}, 8);
  for (const Triangles& rod : {open_rod, solid_rod}) {
    EXPECT_NEAR(*between_flats(wall_of(solid_die() + rod), 1, 2).volume(),
                polygon_area(2, 12) - polygon_area(1, 8), 1e-9);
  }
}

TEST(MeshChamber, TheClearanceAroundAPunchIsNoCup) {
  const Triangles body =
      revolved({{0, 0, 0}, {1.98, 0, 0}, {1.98, 0, 5}, {6, 0, 5}, {6, 0, 20}, {0, 0, 20}}, 90);
  const Wall punch = wall_at(3, MeshPunch(-1, Mesh(body)));
  for (const Wall& die : {wall_at(2, Die()), wall_at(0, wall_of(solid_die(400)))})
    EXPECT_NEAR(*Chamber({punch, wall_at(2, Plane({2, 1})), die}, {}).volume(), 4 * kPi, 1e-3);
}

TEST(MeshChamber, CupsCountInEveryKindOfDie) {
  // A paraboloid of depth 1 - r^2 / 8 has a mean of 3/4 over a circle of radius 2, and of 2/3 over
  // the square around that.
  const Wall punch = wall_at(5, MeshPunch(-1, Mesh(landscape(100, 2.2, [](double x, double y) {
                               return 1 - (x * x + y * y) / 8;
                             }))));
  const Wall floor = wall_at(2, Plane({2, 1}));
  const Wall round = wall_at(0, wall_of(solid_die(400)));
  EXPECT_NEAR(*Chamber({punch, floor, wall_at(2, Die())}, {}).volume(), 4 * kPi * 3.75, 0.01);
  EXPECT_NEAR(*Chamber({punch, floor, round}, {}).volume(), 4 * kPi * 3.75, 0.01);
  EXPECT_NEAR(*Chamber({punch, floor}, {4, 4, 0}, {-2, -2, 0}).volume(), 16 * (3 + 2.0 / 3), 0.01);
  EXPECT_NEAR(Chamber({punch, floor}, {8.8, 4, 0}, {-4.4, -2, 0}).share_covered({2, -1}), 0.5,
              0.01);

  const ConcavePunch cap(-1, 2, 0.6);
  const BevelledPunch bevel(1, 2, 0.5, 0.3);
  EXPECT_NEAR(*Chamber({wall_at(5, cap), wall_at(2, bevel), round}, {}).volume(),
              12 * kPi + cap.cup_volume(2) + bevel.cup_volume(2), 0.01);
}

}  // namespace
}  // namespace powderpress::meshes

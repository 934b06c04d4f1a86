#include "state/mesh_file.h"

#include <algorithm>
#include <utility>

#include "comm.h"
#include "host/atom_access.h"
#include "host/mpi_communicator.h"
#include "walls/mesh/bodies.h"
#include "walls/mesh/stl.h"

namespace powderpress {
namespace {

std::string as_text(const Vec3& point) {
  return text("(", point.x, ", ", point.y, ", ", point.z, ")");
}

std::shared_ptr<const MeshWall> turned_over(const MeshWall& wall, const std::vector<bool>& shells) {
  Mesh mesh = wall.surface().mesh();
  mesh.turn_over(shells);
  return std::make_shared<MeshWall>(std::move(mesh));
}

/// Calls visit(atom, location) for the owned atoms of a group.
template <class Visit>
void locate_atoms(LAMMPS* lmp, int group, const MeshWall& wall, Visit visit) {
  const LAMMPS_NS::Atom& atom = *lmp->atom;
  for (int i = 0; i < atom.nlocal; ++i) {
    if ((atom.mask[i] & group) != 0) visit(i, wall.surface().locate(vec3(atom.x[i])));
  }
}

}  // namespace

MeshFile::MeshFile(Arguments& arguments)
    : lmp_(arguments.lammps()),
      path_(arguments.word("the name of the STL file")),
      name_(text(arguments.command(), ", mesh ", path_)) {}

bool MeshFile::accept(Arguments& arguments) {
  if (arguments.accept("scale")) {
    scale_ = arguments.number("scale", kPositive);
  } else if (arguments.accept("shift")) {
    const auto along = [&](const char* name) { return arguments.number(name, Range::any()); };
    shift_ = {along("the shift along x"), along("the shift along y"), along("the shift along z")};
  } else if (arguments.accept("mirror")) {
    is_mirrored_ = arguments.yes_or_no("mirror");
  } else {
    return false;
  }
  return true;
}

// The other ranks may not see the file.
std::vector<Triangle> MeshFile::read() const {
  std::vector<double> coordinates;
  std::optional<std::string> complaint;
  try {
    for (const Triangle& triangle :
         lmp_->comm->me == 0 ? read_stl(path_) : std::vector<Triangle>{}) {
      for (const Vec3& corner : triangle)
        coordinates.insert(coordinates.end(), {corner.x, corner.y, corner.z});
    }
  } catch (const std::invalid_argument& fault) {
    complaint = text(name_, ": ", fault.what());
  }
  fail_if_any(lmp_, complaint);
  coordinates = MpiCommunicator(lmp_->world).gather_everywhere(std::move(coordinates));

  const Vec3 factors = scale_.value_or(1) * Vec3{1, 1, is_mirrored_ ? -1.0 : 1.0};
  const auto corner = [&](std::size_t at) {
    return scaled(factors, vec3(&coordinates[at])) + shift_;
  };
  std::vector<Triangle> triangles;
  for (std::size_t at = 0; at < coordinates.size(); at += 9)
    triangles.push_back({corner(at), corner(at + 3), corner(at + 6)});
  return triangles;
}

Mesh MeshFile::load() const {
  const std::vector<Triangle> triangles = read();
  Mesh mesh = checked(lmp_, name_, [&] { return without_inner_faces(Mesh(triangles)); });
  check_size(mesh.bounds());
  warn_of_holes(mesh);
  inform(lmp_, text("Mesh ", path_, ": ", mesh.facets(), " facets from ",
                    as_text(mesh.bounds().low), " to ", as_text(mesh.bounds().high)));
  return mesh;
}

// An STL file has no unit.
void MeshFile::check_size(const Bounds& bounds) const {
  constexpr double kSurelyTooLarge = 100;
  constexpr double kLarge = 20;
  constexpr double kSmall = 0.005;
  const double box = norm(vec3(lmp_->domain->prd));
  const double size = bounds.longest_side();
  const std::string doubt =
      text(name_, ": it is ", size, " long, in a box of ", box, ", so its scale is likely wrong; ");
  if (size > kSurelyTooLarge * box && !scale_)
    fail(lmp_, doubt + "scale 1e-3 turns millimetres into metres, and scale 1 keeps it as it is");
  if (size > kLarge * box || size < kSmall * box)
    warn(lmp_, doubt + "scale gives the file's unit of length in the deck's");
}

void MeshFile::warn_of_holes(const Mesh& mesh) const {
  const std::vector<Mesh::Hole>& holes = mesh.holes();
  if (holes.empty()) return;
  const Mesh::Hole& longest = *std::max_element(
      holes.begin(), holes.end(), [](const auto& a, const auto& b) { return a.length < b.length; });
  warn(lmp_, text(name_, ": it has ",
                  holes.size() == 1 ? "a hole" : text(holes.size(), " holes; the longest"), ", ",
                  longest.length, " long, at ", as_text(longest.centre),
                  ", through which powder may escape"));
}

std::shared_ptr<const MeshPunch> MeshFile::as_punch(int facing) const {
  Mesh mesh = load();
  auto punch =
      checked(lmp_, name_, [&] { return std::make_shared<MeshPunch>(facing, std::move(mesh)); });
  const Vec3 sides = punch->mesh().bounds().sides();
  if (std::abs(punch->lead()) > std::max(sides.x, sides.y) / 2) {
    warn(lmp_, text(name_, ": the powder would meet it at z = ", facing * punch->lead(),
                    " of the mesh, but the wall's position is its z = 0; it may need a shift, or "
                    "mirror yes if it was drawn for the other punch"));
  }
  return punch;
}

std::shared_ptr<const MeshWall> MeshFile::as_wall() const {
  return std::make_shared<MeshWall>(face_likely_powder(load()));
}

std::shared_ptr<const MeshWall> MeshFile::facing_atoms(std::shared_ptr<const MeshWall> wall,
                                                       int group) const {
  std::vector<double> votes(wall->surface().mesh().shells().size());
  locate_atoms(lmp_, group, *wall, [&](int /*i*/, const ContactSurface::Location& location) {
    votes[location.shell] += location.side;
  });
  MpiCommunicator(lmp_->world).sum_each(votes);
  std::vector<bool> is_backwards(votes.size());
  std::transform(votes.begin(), votes.end(), is_backwards.begin(),
                 [](double sum) { return sum < 0; });
  if (std::count(is_backwards.begin(), is_backwards.end(), true) > 0)
    wall = turned_over(*wall, is_backwards);
  if (wall->has_back()) return wall;

  std::optional<std::string> complaint;
  locate_atoms(lmp_, group, *wall, [&](int i, const ContactSurface::Location& location) {
    if (complaint || location.side >= 0 || location.distance < lmp_->atom->radius[i]) return;
    complaint = text(name_, ": atom ", lmp_->atom->tag[i], " at ", as_text(vec3(lmp_->atom->x[i])),
                     " is behind the wall, on its other side from most of the powder");
  });
  fail_if_any(lmp_, complaint);
  return wall;
}

std::shared_ptr<const MeshWall> turned_inside_out(const MeshWall& wall) {
  return turned_over(wall, std::vector<bool>(wall.surface().mesh().shells().size(), true));
}

}  // namespace powderpress

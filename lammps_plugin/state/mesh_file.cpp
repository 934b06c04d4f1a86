#include "state/mesh_file.h"

#include <algorithm>
#include <utility>

#include "comm.h"
#include "host/atom_access.h"
#include "host/mpi_communicator.h"
#include "walls/mesh/stl.h"

namespace powderpress {
namespace {

std::string as_text(const Vec3& point) {
  return text("(", point.x, ", ", point.y, ", ", point.z, ")");
}

Vec3 read_vector(Arguments& arguments, const std::string& name) {
  const auto along = [&](char axis) {
    return arguments.number(text(name, " along ", axis), Range::any());
  };
  return {along('x'), along('y'), along('z')};
}

std::shared_ptr<const MeshWall> turned_over(const MeshWall& wall, const std::vector<bool>& shells) {
  Mesh mesh = wall.surface().mesh();
  mesh.turn_over(shells);
  return std::make_shared<MeshWall>(std::move(mesh));
}

/// Calls visit(atom, place) for the owned atoms of a group, as a wall sees them that has moved.
template <class Visit>
void for_atoms(LAMMPS* lmp, int group, const Vec3& offset, Visit visit) {
  const LAMMPS_NS::Atom& atom = *lmp->atom;
  for (int i = 0; i < atom.nlocal; ++i) {
    if ((atom.mask[i] & group) != 0) visit(i, vec3(atom.x[i]) - offset);
  }
}

/// By shell: whether most of the atoms that are nearest to it are behind it. Empty if none is so.
std::vector<bool> find_backward_shells(LAMMPS* lmp, int group, const Vec3& offset,
                                       const MeshWall& wall) {
  std::vector<double> votes(wall.surface().mesh().shells().size());
  for_atoms(lmp, group, offset, [&](int /*i*/, const Vec3& place) {
    const ContactSurface::Location location = wall.surface().locate(place);
    votes[location.shell] += location.side;
  });
  MpiCommunicator(lmp->world).sum_each(votes);
  if (*std::min_element(votes.begin(), votes.end()) >= 0) return {};
  std::vector<bool> is_backwards(votes.size());
  std::transform(votes.begin(), votes.end(), is_backwards.begin(),
                 [](double sum) { return sum < 0; });
  return is_backwards;
}

/// The places of some atoms of a group, the same however those are spread over the ranks.
std::vector<Vec3> sample_atoms(LAMMPS* lmp, int group, const Vec3& offset) {
  constexpr std::size_t kSample = 64;
  using Entry = std::array<double, 4>;  // a rank by chance, and the place
  const auto first_of = [&](std::vector<Entry> entries) {
    std::sort(entries.begin(), entries.end());
    entries.resize(std::min(entries.size(), kSample));
    return entries;
  };
  std::vector<Entry> entries;
  for_atoms(lmp, group, offset, [&](int i, const Vec3& place) {
    entries.push_back(
        {std::fmod(lmp->atom->tag[i] * std::sqrt(2.0), 1.0), place.x, place.y, place.z});
  });
  std::vector<double> numbers;
  for (const Entry& entry : first_of(entries))
    numbers.insert(numbers.end(), entry.begin(), entry.end());
  numbers = MpiCommunicator(lmp->world).gather_everywhere(std::move(numbers));
  entries.clear();
  for (std::size_t k = 0; k < numbers.size(); k += 4)
    entries.push_back({numbers[k], numbers[k + 1], numbers[k + 2], numbers[k + 3]});
  std::vector<Vec3> places;
  for (const Entry& entry : first_of(entries)) places.push_back(vec3(&entry[1]));
  return places;
}

}  // namespace

MeshFile::MeshFile(Arguments& arguments, int axis)
    : lmp_(arguments.lammps()),
      path_(arguments.word("the name of the STL file")),
      name_(text(arguments.command(), ", mesh ", path_)),
      axis_(axis) {}

bool MeshFile::accept(Arguments& arguments) {
  if (arguments.accept("scale")) {
    scale_ = arguments.number("scale", kPositive);
  } else if (arguments.accept("shift")) {
    shift_ = read_vector(arguments, "the shift");
  } else if (arguments.accept("rotate")) {
    read_rotation(arguments);
  } else if (arguments.accept("mirror")) {
    is_mirrored_ = arguments.yes_or_no("mirror");
  } else {
    return false;
  }
  return true;
}

void MeshFile::read_rotation(Arguments& arguments) {
  if (!arguments.accept("axis")) arguments.reject_keyword("axis");
  const Vec3 axis = read_direction(arguments, "the axis of rotate");
  if (!arguments.accept("angle")) arguments.reject_keyword("angle");
  const double degrees = arguments.number("the angle of rotate", Range::any());
  const Rotation turn = Rotation::about(degrees * kPi / 180 * axis);
  rotation_ = turn * rotation_;
  turned_shift_ = turn(turned_shift_ + std::exchange(shift_, Vec3{}));
}

Vec3 MeshFile::placed(const Vec3& point) const {
  const Vec3 turned = rotation_(scale_.value_or(1) * point) + turned_shift_;
  return turned - (is_mirrored_ ? 2 * turned[axis_] : 0) * Vec3::unit(axis_) + shift_;
}

// The other ranks may not see the file.
Mesh MeshFile::read() const {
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

  const auto corner = [&](std::size_t at) { return placed(vec3(&coordinates[at])); };
  std::vector<Triangle> triangles;
  for (std::size_t at = 0; at < coordinates.size(); at += 9)
    triangles.push_back({corner(at), corner(at + 3), corner(at + 6)});
  return checked(lmp_, name_, [&] { return Mesh(triangles); });
}

Mesh MeshFile::load(Mesh given, const Whereabouts& powder) const {
  check_size(given.bounds());
  const int facets = given.facets();
  Mesh mesh = checked(lmp_, name_, [&] { return mended(std::move(given), powder); });
  warn_of_holes(mesh);
  inform(lmp_, text("Mesh ", path_, ": ", mesh.facets(), " facets from ",
                    as_text(mesh.bounds().low), " to ", as_text(mesh.bounds().high),
                    mesh.facets() == facets
                        ? ""
                        : text(", mended from ", facets, " that cover or cross each other")));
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
  const Side side{axis_, facing};
  Mesh mesh = load(read(), {facing * Vec3::unit(axis_), {}});
  auto punch =
      checked(lmp_, name_, [&] { return std::make_shared<MeshPunch>(side, std::move(mesh)); });
  const Vec3 sides = ending_with(axis_, punch->mesh().bounds().sides());
  if (std::abs(punch->lead()) > std::max(sides.x, sides.y) / 2) {
    const char axis = "xyz"[axis_];
    warn(lmp_, text(name_, ": the powder would meet it at ", axis, " = ", facing * punch->lead(),
                    " of the mesh, but the wall's position is its ", axis,
                    " = 0; it may need a shift, or "
                    "mirror yes if it was drawn for the other punch"));
  }
  return punch;
}

std::shared_ptr<const MeshWall> MeshFile::as_wall() {
  auto given = std::make_shared<const Mesh>(read());
  Mesh mesh = load(*given, {});
  if (mesh.is_mended()) tangled_ = std::move(given);
  return std::make_shared<MeshWall>(face_likely_powder(std::move(mesh)));
}

std::shared_ptr<const MeshWall> MeshFile::mended_around(std::vector<Vec3> points) const {
  return checked(lmp_, name_, [&] {
    return std::make_shared<MeshWall>(
        face_likely_powder(mended(*tangled_, {std::nullopt, std::move(points)})));
  });
}

std::shared_ptr<const MeshWall> MeshFile::facing_atoms(std::shared_ptr<const MeshWall> wall,
                                                       int group, const Vec3& offset) const {
  std::vector<bool> is_backwards = find_backward_shells(lmp_, group, offset, *wall);
  if (!is_backwards.empty() && tangled_) {
    wall = mended_around(sample_atoms(lmp_, group, offset));
    is_backwards = find_backward_shells(lmp_, group, offset, *wall);
  }
  if (!is_backwards.empty()) wall = turned_over(*wall, is_backwards);
  if (wall->has_back()) return wall;

  std::optional<std::string> complaint;
  for_atoms(lmp_, group, offset, [&](int i, const Vec3& place) {
    const ContactSurface::Location location = wall->surface().locate(place);
    if (complaint || location.side >= 0 || location.distance < lmp_->atom->radius[i]) return;
    complaint = text(name_, ": atom ", lmp_->atom->tag[i], " at ", as_text(place + offset),
                     " is behind the wall, on its other side from most of the powder");
  });
  fail_if_any(lmp_, complaint);
  return wall;
}

std::shared_ptr<const MeshWall> MeshFile::inside_out(const MeshWall& wall) const {
  const Mesh& mesh = wall.surface().mesh();
  if (tangled_) return mended_around({mesh.bounds().centre()});
  return turned_over(wall, std::vector<bool>(mesh.shells().size(), true));
}

Vec3 read_direction(Arguments& arguments, const std::string& name) {
  const Vec3 direction = read_vector(arguments, name);
  if (!(norm(direction) > 0)) arguments.reject(name + " is 0 0 0, which is no direction");
  return (1 / norm(direction)) * direction;
}

}  // namespace powderpress

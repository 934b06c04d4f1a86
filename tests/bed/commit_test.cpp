#include "bed/commit.h"

#include "solver/beds.h"
#include "support/testing.h"

namespace powderpress {
namespace {

MaterialTable rough_with_pores(double friction) {
  MaterialTable table = beds::material_one(friction);
  Material material = *table.material(0);
  material.pores = material.default_pores();
  table.set_material(0, material);
  return table;
}

/// Everything that a ContactSet has of a contact.
std::vector<double> values_of(const ContactSet& contacts, int row) {
  const FrozenContact frozen = contacts.frozen(row);
  std::vector<double> values{frozen.max_overlap, frozen.release, frozen.peak_force,
                             frozen.bond_force, contacts.backings[row].load};
  if (contacts.grips.empty()) return values;
  const FrozenGrip& grip = contacts.grips[row];
  values.insert(values.end(), {grip.friction, grip.stiffness_per_radius, grip.backing,
                               grip.grip.anchor.x, grip.grip.shear.y});
  return values;
}

class CommitInPlace : public testing::TestWithParam<double> {};

TEST_P(CommitInPlace, LeavesWhatACommitAndAFreshCollectionWould) {
  const auto shaken = [](SerialHost& host) {
    EXPECT_TRUE(
        beds::press(host, beds::fill_die(host, 60, 4 * beds::kRadius) / 0.92, 12).converged);
    Random random(2);
    Configuration where = host.bed().configuration;
    for (Vec3& centre : where.position) centre += 0.05 * beds::kRadius * random_direction(random);
    host.move_to(where);
    return host.contacts();
  };
  SerialHost plain(rough_with_pores(GetParam()));
  commit_history(plain.bed(), shaken(plain));
  const ContactSet expected = plain.contacts();

  SerialHost host(rough_with_pores(GetParam()));
  ContactSet in_place = shaken(host);
  commit_in_place(host.bed(), in_place, {});
  store_pairs(host.bed(), in_place);
  const ContactSet recalled = host.contacts();

  ASSERT_EQ(in_place.size(), expected.size());
  ASSERT_GT(expected.remote_pairs, 0);
  for (int row = 0; row < expected.size() - expected.remote_pairs; ++row) {
    const std::vector<double> wanted = values_of(expected, row);
    for (std::size_t k = 0; k < wanted.size(); ++k) {
      EXPECT_NEAR(values_of(in_place, row)[k], wanted[k], 1e-12 * std::abs(wanted[k]));
      EXPECT_NEAR(values_of(recalled, row)[k], wanted[k], 1e-12 * std::abs(wanted[k]));
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Friction, CommitInPlace, testing::Values(0.0, 0.4));

}  // namespace
}  // namespace powderpress

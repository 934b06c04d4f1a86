#pragma once

#include <optional>

#include "law/pores.h"
#include "support/range.h"

namespace powderpress {

constexpr Range kPoissonRange = Range::above(-1).up_to(0.5);
constexpr Range kHardeningRange = Range::from(1);

/// A solid that is Hookean on unloading and flows as stress = kappa strain^(1/m).
/// Any consistent units serve.
struct Material {
  double youngs_modulus = 0;
  double poisson_ratio = 0;
  double kappa = 0;
  double m = 1;
  double fracture_energy = 0;  ///< G of a bond between two particles of this material
  double friction = 0;
  std::optional<Pores> pores = std::nullopt;
  double rolling_friction = 0;

  /// What the pores are unless the user says otherwise. Needs E, nu and kappa.
  Pores default_pores() const;

  /// The share of a fresh particle that is solid, and the radius of that over the particle's.
  double solid_share() const { return pores ? 1 - pores->porosity : 1; }
  double solid_ratio() const { return pores ? pores->solid_ratio() : 1; }

  /// (1 - nu^2) / E
  double compliance() const { return (1 - poisson_ratio * poisson_ratio) / youngs_modulus; }

  /// Sets G from the K_Ic of a bond between two particles of this material. Needs E and nu.
  void set_toughness(double toughness) { fracture_energy = toughness * toughness * compliance(); }

  /// Throws std::invalid_argument naming the first parameter that is out of range.
  void validate() const;
};

/// What the contact law needs to know of the two bodies that meet at a contact.
struct Interface {
  double modulus = 0;        ///< effective elastic modulus
  double shear_modulus = 0;  ///< Mindlin's effective shear modulus
  double m = 1;
  double hardness = 0;   ///< pi k kappa, so that n_P = hardness R^(-1/m)
  double c2 = 0;         ///< Storakers' pile-up factor c^2
  double toughness = 0;  ///< K_Ic
  double friction = 0;
  double cell_range = 0;  ///< how far a face of a cell may act, over the distance of first touch
  double rolling_friction = 0;
  double most_densification = 1;  ///< of the particles themselves, once their own pores are closed
  double bond_growth = 0;         ///< see Pores

  bool is_rough() const { return friction > 0 || rolling_friction > 0; }

  static Interface between(const Material& first, const Material& second);

  /// Against a rigid body; unbonded and frictionless until the caller says otherwise.
  static Interface against_rigid(const Material& material);

  /// Sets K_Ic = sqrt(2 G E).
  void set_fracture_energy(double fracture_energy);
};

}  // namespace powderpress

#include "statistics/fabric.h"

#include <Eigen/QR>
#include <algorithm>

#include "statistics/bed_statistics.h"

namespace powderpress {
namespace {

using Series = Eigen::Matrix<double, 5, 1>;
using Products = Eigen::Matrix<double, 5, 5>;

/// P0, P2, ... P8, by Bonnet's recursion.
Series even_legendre(double x) {
  std::array<double, 9> p{1, x};
  for (int n = 1; n < 8; ++n) p[n + 1] = ((2 * n + 1) * x * p[n] - n * p[n - 1]) / (n + 1);
  return {p[0], p[2], p[4], p[6], p[8]};
}

/// By orthogonality, the coefficient of P_l is (2 l + 1) times the mean of P_l.
Fabric::Coefficients project(const double* moments) {
  Fabric::Coefficients coefficients{};
  for (int k = 1; k <= 4 && moments[0] > 0; ++k) {
    coefficients[k - 1] = (4 * k + 1) * moments[k] / moments[0];
  }
  return coefficients;
}

}  // namespace

Fabric Fabric::of(const Bed& bed, const ContactSet& contacts, int group, int bins,
                  Communicator& communicator) {
  FabricSums sums(bins);
  for_each_closed_pair(bed, contacts, group, [&](const Contact& contact) {
    if (contact.normal_force() != 0) sums.add(contact.normal().z, contact.normal_force());
  });
  return sums.finish(communicator);
}

FabricSums::FabricSums(int bins) : bin_count_(bins), bin_force_(bins) {}

void FabricSums::add(double cosine, double force) {
  const double theta = std::acos(std::min(std::abs(cosine), 1.0));
  const Series terms = even_legendre(cosine);
  Eigen::Map<Products>(products_.data()) += terms * terms.transpose();
  Eigen::Map<Series>(force_.data()) += std::abs(force) * terms;
  Eigen::Map<Series>(sine_.data()) += std::sin(theta) * terms;
  const auto bins = static_cast<int>(bin_count_.size());
  const int bin = std::min(static_cast<int>(theta / (kPi / 2) * bins), bins - 1);
  bin_count_[bin] += 1;
  bin_force_[bin] += std::abs(force);
}

Fabric FabricSums::finish(Communicator& communicator) {
  communicator.sum_each(products_);
  communicator.sum_each(force_);
  communicator.sum_each(sine_);
  communicator.sum_each(bin_count_);
  communicator.sum_each(bin_force_);

  Fabric fabric;
  fabric.normals = project(products_.data());  // the column of P0 holds the plain moments
  fabric.normals_per_angle = project(sine_.data());

  // The mean force is a least-squares fit through every contact, so no binning enters it.
  const Series fit = Eigen::Map<Products>(products_.data())
                         .colPivHouseholderQr()
                         .solve(Eigen::Map<Series>(force_.data()));
  const double contacts = products_[0];
  fabric.mean_force = contacts > 0 ? fit[0] : 0;
  const double per_mean = fabric.mean_force != 0 ? 1 / fabric.mean_force : 0;
  for (int k = 1; k < kTerms && contacts > 0; ++k) fabric.force[k - 1] = fit[k] * per_mean;

  const double width = kPi / 2 / static_cast<double>(bin_count_.size());
  for (std::size_t b = 0; b < bin_count_.size(); ++b) {
    const double low = width * static_cast<double>(b);
    const double share = bin_count_[b] / std::max(contacts, 1.0);
    fabric.bins.push_back({(low + width / 2) * 180 / kPi,
                           share / (std::cos(low) - std::cos(low + width)), share / width * 4 / kPi,
                           bin_force_[b] / std::max(bin_count_[b], 1.0) * per_mean});
  }
  return fabric;
}

}  // namespace powderpress

#pragma once

#include <functional>
#include <vector>

#include "solver/terms/term.h"

namespace powderpress {

/// What the growth of a driven period does to a network, per unit of it.
struct Stretching {
  /// A ghost across the period, and how far it moves against its owner.
  struct Image {
    int node;
    Vec3 jump;
  };

  std::vector<Image> images;

  /// By node: an even stretch of the free particles and their ghosts, jumps included.
  std::vector<Quad> even;

  /// The work of the forces on the images. `forces` are by node.
  double pull(const Quad* forces) const;
};

/// Periodic lengths under stress control. A period is no term, as it has no energy of its own: it
/// is an unknown that moves the images across it, and its force is what the terms put on those.
///
/// Moved by itself, it would crush the particles at the boundary before the others felt anything.
/// So the quadratic model is folded: there, a period's move brings an even stretch of the bed with
/// it, and the particles' own moves are what they add to that.
struct Periods {
  struct Coefficients {
    std::vector<Stretching> stretchings;  ///< by period
  };

  struct States {
    std::vector<double> pulls;  ///< this rank's share of the bed's force on each period
  };

  /// The rows and columns of the periods, in the folded model.
  class Springs {
   public:
    /// Fills `forces` with the unfolded product of all other terms, as this rank's share at the
    /// periods' nodes.
    using Product = std::function<void(const std::vector<Quad>& move, std::vector<Quad>& forces)>;

    void clear() { is_coupled_ = false; }
    void couple(const Network& network, const Product& product, NodeBlocks& blocks);
    bool empty() const { return !is_coupled_; }
    void add_product(const std::vector<Quad>& move, Buffer<Quad>& forces) const;

   private:
    Nodes nodes_;
    bool is_coupled_ = false;
    std::vector<std::vector<Quad>> columns_;
  };

  static bool acts(const Network& network);
  static void pose(const ReferenceBed& reference, Network& network);
  static void find_pulls(const Network& network, Forces& forces);

  /// Turns forces into those of the folded model, and a step of that model into a true one.
  static void fold(const Network& network, std::vector<Quad>& forces);
  static void unfold(const Network& network, std::vector<Quad>& step);
};

}  // namespace powderpress

#pragma once

// Every constant that steers the solver, with its reason. None enters the test for convergence, so
// they change the way to an equilibrium and not what counts as one. Lengths are in length scales
// (see Bed::length_scale), and forces in kappa R^2, with R the mean radius. Fields come and go with
// the solver's methods. docs/solver.md describes those.

#include <memory>

namespace powderpress {

class LinearSolver;

/// Conjugate gradients with a block-Jacobi preconditioner.
std::unique_ptr<LinearSolver> make_block_jacobi_solver();

/// The same, with a coarse level for as long as Tuning::Coarse finds it worth its cost.
std::unique_ptr<LinearSolver> make_two_level_solver();

struct Tuning {
  /// A search goes in rounds, each from a reference configuration of its own.
  struct Search {
    /// Below this residual, single precision no longer steers well.
    double single_precision_limit = 1e-4;

    /// A round in double precision lowers the residual by this factor at most, as its displacements
    /// are still floats.
    double exact_reduction = 1e-3;

    /// The descent aims this far inside the tolerance, so that exact forces agree that it is met.
    double margin = 0.98;

    /// A displacement loses precision as it grows, so a round has so many iterations at most.
    int longest_round = 500;
    int longest_exact_round = 50;

    /// Past its half of the skin, a particle may miss a contact. That is let pass up to this many
    /// halves on the way to equilibrium, as neighbours mostly move together, but not at the end.
    double most_skin_used = 3.5;

    /// A particle's own slip is measured afresh after a weighted turn as long as this: see spin.h.
    double turn_to_settle = 0.28;

    /// A sliding body is shifted as a whole within this multiple of the goal, once only a few of
    /// its particles are out of balance, and while the round has iterations left to make up for it.
    double shift_within = 30;
    int iterations_after_shift = 10;
    int most_shifts = 30;
    double longest_shift = 0.01;  ///< in mean radii, for a body that nothing resists
  } search;

  /// What a search does when it drags on. See Stalls.
  struct Stalls {
    /// Slip is settled after so many iterations, and as often from then on.
    int iterations_to_settle_slip = 30;

    /// Surfaces that have met since the last commit are smooth, so spheres that only such contacts
    /// hold in place can spin for ever. From so many iterations on, those get friction too.
    int iterations_to_grip = 1000;

    /// Where a spinning particle cannot be settled by itself, a weighted turn as long as this ends
    /// the round, and the whole bed's slip is settled. Early in a search that would preserve the
    /// friction of a bed that is far from balance, so only a turn of nearly half a circle does.
    double longest_turn = 0.44;
    double longest_early_turn = 3;

    /// A turn brings no new contacts, so at first it counts for less than a move as long. But in a
    /// train of fines that roll on each other almost freely, what slip gets wrong of one long turn
    /// can drive the next, for ever. Shorter turns end this, so their weight doubles as a search
    /// goes beyond the usual length.
    double first_turn_weight = 0.4;
    double last_turn_weight = 3;
    double usual_iterations = 100;
    double iterations_to_double = 50;

    /// Cells hold fines in place that have only two flats, and trains of those need shorter turns
    /// still. They have a radian or so to go, so this factor rises slowly. It starts afresh now and
    /// then, as it also holds back particles that have far to roll.
    double usual_iterations_with_cells = 400;
    int iterations_to_start_afresh = 3000;

    /// Short turns also hold back a stack of spheres that rolls down a slight wedge, as under a
    /// roll, for many radii. So a long search has the first weight for half of its time.
    int iterations_to_first_sprint = 2000;
    int iterations_of_sprint = 500;

    /// Smooth fines can circle for ever, each time into a face that the last round did not know of.
    /// After so many iterations, a search with cells stays within the skin.
    int iterations_beyond_skin = 300;

    /// The radical plane of a coarse particle lets go of a fine that has sunk in, which only the
    /// fine's own cell then stops. So a long search has all cells and faces of fines.
    int iterations_to_wake_fines = 150;
  } stalls;

  struct TrustRegion {
    /// Well below a loaded contact's stiffness, which is about one, and enough to hold a rattler.
    double first_damping = 0.01;
    double least_damping = 1e-5;  ///< keeps the matrix invertible
    double most_damping = 1e6;
    double collapsed_damping = 1e4;  ///< steps have shrunk to nothing, as at a jump in the energy

    /// Bounds on the actual over the predicted drop in energy. They are low, as contacts change
    /// state in every useful step.
    double poor_model = 0.1;
    double good_model = 0.4;
    double damping_rise = 2;  ///< after a poor step; it falls faster, as most trouble passes
    double damping_fall = 1.0 / 3;

    /// Damping leaves a force of damping * step unbalanced. While that is below this share of the
    /// tolerance, the step chases modes too soft to matter, and only presses on more contacts for
    /// it. So the damping may triple, until the largest force is near the tolerance itself.
    double unbalanced_share = 0.7;
    double soft_damping_rise = 3;
    double near_tolerance = 3;

    /// The model knows only closed contacts, and a longer move closes too many others.
    float longest_step = 0.1F;

    /// A rejected step is shortened, which is cheaper than solving again.
    double shortening = 0.4;
    int most_shortenings = 4;

    /// A step may raise the energy by this share of the way back to the highest of the last few
    /// iterates. A long step along a soft mode presses on a few stiff contacts, which the next step
    /// relieves cheaply.
    double tolerable_rise = 0.9;
    unsigned remembered_drops = 5;
  } region;

  /// The stiffness that the quadratic model gives a contact or a cell.
  struct Springs {
    /// A secant is remembered if it is this many times the tangent. It fades with each iteration,
    /// so that the region stays tight only where the model keeps being wrong.
    float surprise = 1.5F;
    float secant_fade = 0.85F;
    float least_secant = 1e-3F;

    /// A softening bond adds no stiffness, since a negative one would stop conjugate gradients at
    /// once. But a step would jump right through a narrower one, so that is given its secant.
    float narrow_bond = 2e-3F;

    /// A slider keeps a share of its stiffness along its slip, in case that reverses. The share
    /// fades for as long as it goes on sliding.
    float sticking_fade = 0.6F;
    float least_sticking = 0.05F;

    /// Below this pressure, springs for a cell's faces cost more than the iterations that they
    /// save. So does the spring for its volume below this stiffness. See ReferenceCell::weight.
    float face_pressure = 1;
    float volume_stiffness = 3;

    /// A fine that is squeezed between others is often about to buckle, and one step would send it
    /// so far that the whole bed's is rejected. So its contacts, and the cells of more than this
    /// weight, have no negative stiffness.
    float weight_beside_fines = 4;

    float faded(float secant) const { return secant > least_secant ? secant_fade * secant : 0; }
  } springs;

  /// A round leaves out the cells and faces that are unlikely to act in it. If one acts after all,
  /// the exact forces show it, and the next round takes it in.
  struct Cells {
    double least_squeeze = -0.015;
    double farthest_face = 1.05;  ///< in radii of the cell's sphere

    /// A fine may move by much of its own size within a round, so more of what it has is kept. One
    /// that rattles in a gap still has no cell.
    double least_squeeze_of_fine = -0.1;
    double margin_of_fine = 0.1;  ///< on the height of a face
  } cells;

  struct Linear {
    std::unique_ptr<LinearSolver> (*make_solver)() = make_two_level_solver;

    /// The model holds only until some contact changes state, so a close solution would be wasted.
    double reduction = 0.3;
    int most_products = 50;

    /// The residual is weighed by each node's compliance, so it hardly shows how a cluster of hard
    /// particles is to move among soft ones. Beyond a mild contrast between materials, a blend is
    /// solved more closely by a power of it.
    double mild_contrast = 10;
    double contrast_exponent = 0.25;
    double most_thoroughness = 30;
  } linear;

  /// The aggregates of the preconditioner. They pay where a bed answers as an elastic body or
  /// slides as one. Where it flows, its trouble is local.
  struct Coarse {
    /// They are tried after a spell of so many iterations with so many products each. They stay for
    /// some spells, as long as they save their cost. After a failure the next trial waits, each
    /// time for twice as many spells.
    int spell = 6;
    double products_to_start = 20;
    double most_share_of_products = 0.7;
    int most_spells = 12;
    int longest_wait = 64;

    /// Contacts as springs of the first aggregates. Particles shift and turn within a true bed,
    /// which makes it softer than that; see also Multigrid::sum_springs().
    float share_of_pair = 0.3F;
    float share_of_shear = 0.3F;
    float easing = 0.5F;

    float weight = 0.5F;          ///< of their moves, which overlap with those of single particles
    float least_damping = 0.01F;  ///< or round-off would carry a free tablet away
  } coarse;

  struct Patches {
    /// How to cut a patch and how far to relax it. Forces are shares of the largest imbalance.
    struct Plan {
      double threshold;  ///< the force from which a particle is marked
      int layers;        ///< of neighbours around those
      double largest_share;
      double goal;
      int most_iterations;
    };

    Plan wide{0.07, 1, 0.12, 0.06, 15};      ///< holds a whole rearrangement
    Plan narrow{0.25, 1, 0.15, 0.1, 10};     ///< relieves the contacts that a long step pressed on
    Plan following{0.07, 1, 0.1, 0.06, 15};  ///< after another patch, and only if it is cheap

    /// An iteration on a whole bed is dear, and wasted on what one patch has left over.
    int in_a_row = 8;

    /// A patch's work falls on a few ranks, and all wait for it. So from this many on, there is
    /// one short patch between iterations.
    int many_ranks = 4;
    int most_iterations_on_many_ranks = 6;

    /// Below this many particles to a rank, a patch and its messages cost as much as they save.
    double fewest_particles = 300;

    /// A patch takes in neighbours up to this many times the radius of a particle, or the mean.
    double coarsest_neighbour = 1.8;

    /// Patches aim inside the tolerance, as joining them up again disturbs them a little.
    double margin = 0.7;

    /// A patch needs the cells around its particles too, which cost this many particles each.
    double cost_of_cell = 2;
  } patches;

  struct Guesses {
    /// A bed moves as one body if this share of it follows the mean move, each to within `spread`
    /// of that. The rest are chips and loose powder.
    double followers = 0.9;
    double spread = 0.3;

    /// A body that sprang further ahead of the walls, as from the mouth of a smooth die, would
    /// coast for ever if it repeated its move.
    double most_lead = 1.5;
  } guesses;

  /// The parts in which a load step is taken.
  struct Parts {
    /// A wall that advanced further at once would push particles through each other, unless they
    /// keep ahead of it by repeating their last move. That guess holds up to about twice the move.
    double longest_advance = 0.5;
    double longest_steady_advance = 2.1;
    double most_speed_up = 2.1;

    double most_parts = 1e4;  ///< so that a wall sent far away by mistake still ends its step
    long more_on_retry = 4;

    /// An adaptive part is rejected at this multiple of the change in force that is asked for. The
    /// next one's length changes within bounds, as a rearrangement makes that change erratic.
    double rejected_change = 2;
    double least_growth = 0.25;
    double most_growth = 2;
    double shortest = 1.0 / 1024;  ///< a jump in force does not shrink with the part
    double longest_last = 1.2;     ///< a last part is stretched, so as to leave no sliver
  } parts;

  struct Steps {
    /// A controller may loosen the tolerance while the load is slight, but a bed must still pack.
    double loosest_tolerance = 0.3;

    /// Surfaces that were far apart at the last commit have no friction until the next, so a rough
    /// bed's box, or its gap before a wall under a load, is strained by this much at a time.
    double longest_strain = 0.02;

    /// A box that grows by this factor in one step holds a bed that cannot bear its stresses.
    double most_box_growth = 2;
  } steps;
};

}  // namespace powderpress

#pragma once

#include "solver/terms/term.h"

namespace powderpress {

/// The contact law, along the normals of pairs and of wall contacts. Its loops are where most of
/// the solver's time goes.
struct NormalContact : Term {
  struct Coefficients {
    const ContactLaw* law = nullptr;
    Buffer<Links> links;

    /// No trial moves a particle so far. A wall's face that does has handed its contact over.
    float longest_parting = HUGE_VALF;
  };

  struct States {
    Buffer<LinkStates> links;
  };

  /// An axial spring for each closed contact, unless particles turn: see Friction::Springs.
  struct Springs : SpringHooks {
    static void add(const TileAssembly& assembly);
  };

  static void pose(const ReferenceBed& reference, Network& network);
  static void make_room(Network& network, int pairs, int at_walls);
  static void describe(const ReferenceRun& run, Network& network);
  static void size_states(const Network& network, Forces& forces);
  static void measure(const TilePass& pass);
  static void respond(const TilePass& pass);
  static void extract(const Network& whole, const Cut& cut, Network& part);
  static void merge(const Network& part, const Forces& part_forces, const Cut& cut, Network& whole,
                    Forces& forces);
};

}  // namespace powderpress

#pragma once

#include <gtest/gtest.h>

#include <utility>
#include <vector>

#include "solver/descent/problem.h"
#include "solver/serial_host.h"
#include "solver/spring_checker.h"

namespace powderpress {

/// For tests of a bed as the solver's network.
class PosedBed : public testing::Test {
 protected:
  explicit PosedBed(MaterialTable materials) : host(std::move(materials)) {}

  void pose() {
    host.refresh();
    problem.pose(host, network);
  }

  Forces forces_at(const std::vector<Quad>& displacement) {
    Forces forces;
    forces.evaluate(network, displacement, Forces::Move::kJump, host.communicator());
    return forces;
  }

  SerialHost host;
  Problem problem;
  Network network;
};

}  // namespace powderpress

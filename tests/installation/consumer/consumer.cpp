// Prints the force between two spheres of the paper's Material 1 at an overlap of 40 micrometres.

#include <cstdio>

#include "law/contact_law.h"

int main() {
  using namespace powderpress;
  const Material material{5e9, 0.25, 150e6, 2, 300, 0};
  const FrozenContact contact = freeze(Interface::between(material, material), 110e-6, History{});
  std::printf("%.15g\n", ContactLaw().respond(contact, 40e-6).force);
}

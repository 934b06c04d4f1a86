# A header that has moved since a release still compiles from its old path. The forwarding headers are
# written to FORWARDING_HEADERS, which is searched and installed beside src/.

set(FORWARDING_HEADERS ${PROJECT_BINARY_DIR}/forwarding)

function(forward_header old)
  list(TRANSFORM ARGN REPLACE "(.+)" "#include \"\\1\"\n" OUTPUT_VARIABLE includes)
  string(JOIN "" includes ${includes})
  file(CONFIGURE OUTPUT ${FORWARDING_HEADERS}/${old} CONTENT "#pragma once\n\n${includes}")
endfunction()

function(forward_solver_headers layer)
  foreach(name IN LISTS ARGN)
    forward_header(solver/${name}.h solver/${layer}/${name}.h)
  endforeach()
endfunction()

forward_solver_headers(descent
  incidence marking patch patch_stack predictor problem quadratic_model trust_region)
forward_solver_headers(terms forces hessian network)
forward_solver_headers(linear halo lanes packs quad)
forward_header(solver/rows.h solver/linear/rows.h solver/terms/network.h)
forward_header(solver/conjugate_gradient.h solver/linear/conjugate_gradient.h solver/terms/hessian.h)
forward_header(walls/mesh/skin.h walls/mesh/contact_surface.h)
forward_header(walls/mesh/escape.h walls/mesh/depenetration.h)
foreach(kernels extra_springs link_forces normal_springs)
  forward_header(solver/${kernels}.h solver/terms/forces.h)
endforeach()

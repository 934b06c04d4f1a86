file(GLOB sources CONFIGURE_DEPENDS *.cpp)

# LAMMPS's symbols are left open, to be bound to the host that loads the plugin.
add_library(powderpressplugin MODULE ${sources})
target_link_libraries(powderpressplugin PRIVATE powderpress::core lammps_headers)
target_compile_definitions(powderpressplugin PRIVATE
  POWDERPRESS_VERSION="${PROJECT_VERSION}" POWDERPRESS_LAMMPS_VERSION=${LAMMPS_VERSION_NUMBER})
set_target_properties(powderpressplugin PROPERTIES PREFIX "" SUFFIX .so
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/powderpress)
if(APPLE)
  target_link_options(powderpressplugin PRIVATE -undefined dynamic_lookup)
else()
  # nodelete: LAMMPS may close the plugin while objects of its styles are still alive.
  target_link_options(powderpressplugin PRIVATE LINKER:-z,nodelete LINKER:-Bsymbolic-functions)
endif()
install(TARGETS powderpressplugin LIBRARY DESTINATION lib/powderpress)

set(host_command ${LAMMPS_EXECUTABLE})
configure_file(${PROJECT_SOURCE_DIR}/cmake/lmp.in ${PROJECT_BINARY_DIR}/bin/lmp @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/bin/lmp DESTINATION bin)

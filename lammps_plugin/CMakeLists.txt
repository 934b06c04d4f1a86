file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX /launcher/main.cpp$)
add_library(powderpress_styles OBJECT ${sources})
target_include_directories(powderpress_styles PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(powderpress_styles PUBLIC powderpress::core lammps_headers)
target_compile_definitions(powderpress_styles PRIVATE
  POWDERPRESS_VERSION="${PROJECT_VERSION}" POWDERPRESS_LAMMPS_VERSION=${LAMMPS_VERSION_NUMBER})

# LAMMPS's symbols are left open, to be bound to the host that loads the plugin.
add_library(powderpressplugin MODULE)
target_link_libraries(powderpressplugin PRIVATE powderpress_styles)
set_target_properties(powderpressplugin PROPERTIES PREFIX "" SUFFIX .so
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/powderpress)
# nodelete: LAMMPS may close the plugin while objects of its styles are still alive.
target_link_options(powderpressplugin PRIVATE LINKER:-z,nodelete LINKER:-Bsymbolic-functions)
install(TARGETS powderpressplugin LIBRARY DESTINATION lib/powderpress)
install(TARGETS powderpressplugin LIBRARY DESTINATION powderpress/plugin COMPONENT wheel
  EXCLUDE_FROM_ALL)

if(LAMMPS_LIBRARY)
  add_executable(powderpress-lmp launcher/main.cpp)
  target_link_libraries(powderpress-lmp PRIVATE powderpress_styles ${LAMMPS_LIBRARY})
  set_target_properties(powderpress-lmp PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS powderpress-lmp RUNTIME DESTINATION bin)
endif()

if(LAMMPS_HAS_PLUGIN AND NOT POWDERPRESS_LAUNCHER)
  set(host_command ${LAMMPS_EXECUTABLE})
  set(host_environment
    "export LAMMPS_PLUGIN_PATH=\"$here/../lib/powderpress\${LAMMPS_PLUGIN_PATH:+:$LAMMPS_PLUGIN_PATH}\"")
elseif(LAMMPS_LIBRARY)
  set(host_command "$here/powderpress-lmp")
else()
  message(FATAL_ERROR "${LAMMPS_EXECUTABLE} lacks the PLUGIN package and has no liblammps beside "
    "it; build LAMMPS with -D PKG_PLUGIN=ON or -D BUILD_SHARED_LIBS=ON")
endif()
if(MPICH_PREFIX)
  file(READ ${PROJECT_SOURCE_DIR}/cmake/mpich.sh for_mpich)
  string(APPEND host_environment "\nmpich='${MPICH_PREFIX}'\n${for_mpich}")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/cmake/mpich.sh)
endif()
if(POWDERPRESS_SANITIZE)
  # The host is not instrumented, so the runtime must be loaded first; and MPI leaks at exit.
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libasan.so
    OUTPUT_VARIABLE asan OUTPUT_STRIP_TRAILING_WHITESPACE)
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libstdc++.so
    OUTPUT_VARIABLE stdcxx OUTPUT_STRIP_TRAILING_WHITESPACE)
  string(APPEND host_environment "\nexport LD_PRELOAD=${asan}:${stdcxx} ASAN_OPTIONS=detect_leaks=0")
endif()
configure_file(${PROJECT_SOURCE_DIR}/cmake/lmp.in ${PROJECT_BINARY_DIR}/bin/lmp @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/bin/lmp DESTINATION bin)

# What the Python command needs to know of the host, beyond bin/lmp.
configure_file(${PROJECT_SOURCE_DIR}/cmake/host.json.in ${PROJECT_BINARY_DIR}/lib/powderpress/host.json)
install(FILES ${PROJECT_BINARY_DIR}/lib/powderpress/host.json DESTINATION lib/powderpress)

# What scripts/test tells the tests about this build.
set(test_environment "export POWDERPRESS_BUILD='${PROJECT_BINARY_DIR}'\n"
  "export POWDERPRESS_COMMAND='${PROJECT_BINARY_DIR}/bin/lmp'\n")
if(LAMMPS_PYTHON_DIR AND LAMMPS_LIBRARY AND LAMMPS_HAS_PLUGIN AND NOT POWDERPRESS_SANITIZE)
  list(APPEND test_environment "export POWDERPRESS_LAMMPS_PYTHON='${LAMMPS_PYTHON_DIR}'\n"
    "export POWDERPRESS_LAMMPS_LIBRARY='${LAMMPS_LIBRARY}'\n")
endif()
file(WRITE ${PROJECT_BINARY_DIR}/test-environment ${test_environment})

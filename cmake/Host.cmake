# Describes the LAMMPS named by POWDERPRESS_LAMMPS. The plugin must match its host's version, MPI
# and integer sizes, so these are read from the executable itself.
#
# Defines the target lammps_headers, and LAMMPS_EXECUTABLE, LAMMPS_LIBRARY, LAMMPS_PYTHON_DIR,
# LAMMPS_VERSION_NUMBER, LAMMPS_HAS_PLUGIN and LAMMPS_MPIEXEC.

if(NOT POWDERPRESS_LAMMPS STREQUAL POWDERPRESS_LAMMPS_SEARCHED AND POWDERPRESS_LAMMPS_SEARCHED)
  foreach(found LAMMPS_INCLUDE_DIR LAMMPS_EXECUTABLE LAMMPS_LIBRARY LAMMPS_PYTHON_DIR
      mpiexec_beside_compiler)
    unset(${found} CACHE)
  endforeach()
endif()
set(POWDERPRESS_LAMMPS_SEARCHED ${POWDERPRESS_LAMMPS} CACHE INTERNAL "")

find_path(LAMMPS_INCLUDE_DIR pair.h PATHS ${POWDERPRESS_LAMMPS} PATH_SUFFIXES include/lammps src
  NO_DEFAULT_PATH)
find_program(LAMMPS_EXECUTABLE NAMES lmp lmp_mpi lmp_serial PATHS ${POWDERPRESS_LAMMPS}
  PATH_SUFFIXES bin build src NO_DEFAULT_PATH)
if(NOT LAMMPS_INCLUDE_DIR)
  message(FATAL_ERROR "${POWDERPRESS_LAMMPS} has no LAMMPS headers in include/lammps or src")
endif()
if(NOT LAMMPS_EXECUTABLE)
  message(FATAL_ERROR "${POWDERPRESS_LAMMPS} has no lmp in bin, build or src; set LAMMPS_EXECUTABLE")
endif()
get_filename_component(lammps_bin ${LAMMPS_EXECUTABLE} DIRECTORY)
find_library(LAMMPS_LIBRARY NAMES lammps lammps_mpi lammps_serial
  PATHS ${lammps_bin} ${lammps_bin}/../lib ${lammps_bin}/../lib64 NO_DEFAULT_PATH)

if(MPICH_PREFIX)
  set(ENV{LD_LIBRARY_PATH} "${MPICH_PREFIX}/lib:$ENV{LD_LIBRARY_PATH}")
endif()
execute_process(COMMAND ${LAMMPS_EXECUTABLE} -h OUTPUT_VARIABLE lammps_help ERROR_VARIABLE failure)
if(NOT lammps_help MATCHES "Simulator - ([0-9]+) ([A-Z][a-z][a-z])[a-z]* ([0-9]+)")
  message(FATAL_ERROR "'${LAMMPS_EXECUTABLE} -h' did not print a LAMMPS version: ${failure}")
endif()
string(FIND "JanFebMarAprMayJunJulAugSepOctNovDec" ${CMAKE_MATCH_2} month_offset)
math(EXPR LAMMPS_VERSION_NUMBER
  "${CMAKE_MATCH_3} * 10000 + (${month_offset} / 3 + 1) * 100 + ${CMAKE_MATCH_1}")
if(LAMMPS_VERSION_NUMBER LESS 20250204)
  message(FATAL_ERROR "LAMMPS ${LAMMPS_VERSION_NUMBER} is too old; 4 Feb 2025 or later is needed")
endif()

add_library(lammps_headers INTERFACE)
target_include_directories(lammps_headers SYSTEM INTERFACE ${LAMMPS_INCLUDE_DIR})
string(REGEX MATCH "LAMMPS_(SMALL|BIG)(SMALL|BIG)" integer_sizes "${lammps_help}")
target_compile_definitions(lammps_headers INTERFACE ${integer_sizes})

set(LAMMPS_MPIEXEC "")
if(lammps_help MATCHES "MPI STUBS")
  target_include_directories(lammps_headers INTERFACE
    ${PROJECT_SOURCE_DIR}/lammps_plugin/host/one_rank)
elseif(MPICH_PREFIX)
  add_library(MPI::MPI_CXX SHARED IMPORTED)
  set_target_properties(MPI::MPI_CXX PROPERTIES IMPORTED_LOCATION ${MPICH_PREFIX}/lib/libmpi.so.12
    INTERFACE_INCLUDE_DIRECTORIES ${MPICH_PREFIX}/include
    INTERFACE_COMPILE_DEFINITIONS MPICH_SKIP_MPICXX)
  target_link_libraries(lammps_headers INTERFACE MPI::MPI_CXX)
  set(LAMMPS_MPIEXEC ${MPICH_PREFIX}/bin/mpiexec)
else()
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED COMPONENTS CXX)
  target_link_libraries(lammps_headers INTERFACE MPI::MPI_CXX)
  get_filename_component(mpi_bin "${MPI_CXX_COMPILER}" DIRECTORY)
  find_program(mpiexec_beside_compiler NAMES mpirun mpiexec HINTS ${mpi_bin})
  if(mpiexec_beside_compiler)
    set(LAMMPS_MPIEXEC ${mpiexec_beside_compiler})
  endif()
endif()

find_path(LAMMPS_PYTHON_DIR lammps/core.py NO_DEFAULT_PATH
  PATHS ${POWDERPRESS_LAMMPS}/python ${POWDERPRESS_LAMMPS}/../source/python ${POWDERPRESS_LAMMPS}/..)

set(LAMMPS_HAS_PLUGIN OFF)
if(lammps_help MATCHES "Installed packages:.*[ \n]PLUGIN[ \n]")
  set(LAMMPS_HAS_PLUGIN ON)
endif()
message(STATUS "Host: LAMMPS ${LAMMPS_VERSION_NUMBER}, ${LAMMPS_EXECUTABLE}")

# Finds what pip has installed beside a LAMMPS wheel: MPICH's files and Eigen's headers.
#
# Defines MPICH_PREFIX, which is empty for any other LAMMPS.

if(SKBUILD)
  execute_process(COMMAND ${Python_EXECUTABLE} -c
    "from importlib.util import find_spec; print(*find_spec('lammps').submodule_search_locations)"
    OUTPUT_VARIABLE POWDERPRESS_LAMMPS OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
endif()

set(MPICH_PREFIX "")
if(POWDERPRESS_LAMMPS)
  get_filename_component(site_packages ${POWDERPRESS_LAMMPS} DIRECTORY)
  list(APPEND CMAKE_PREFIX_PATH ${site_packages}/cmeel.prefix)
  file(GLOB mpich_wheel ${site_packages}/mpich-*.dist-info)
  if(mpich_wheel)
    get_filename_component(MPICH_PREFIX ${site_packages}/../../.. ABSOLUTE)
  endif()
endif()

cmake_minimum_required(VERSION 3.20)
project(powderpress VERSION 0.1.0 LANGUAGES CXX
  DESCRIPTION "Powder compaction as a sequence of static equilibria, for LAMMPS")

set(POWDERPRESS_LAMMPS "" CACHE PATH
  "A LAMMPS installation or source tree. Without one, only the core library is built")
option(POWDERPRESS_LAUNCHER "Start LAMMPS through a launcher even if it can load plugins" OFF)
option(POWDERPRESS_TESTS "Build the unit tests" ON)
option(POWDERPRESS_BENCHMARKS "Build the kernel benchmark" ON)
option(POWDERPRESS_DISPATCH "Choose AVX2 or AVX-512 kernels at run time (x86-64, GCC 12 on)" ON)
option(POWDERPRESS_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(POWDERPRESS_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# Most of the time to compile or lint a file goes into its system headers, so files are taken in
# batches. Names in anonymous namespaces must therefore differ across a target.
option(CMAKE_UNITY_BUILD "Compile sources in batches" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 16)

# The build folder has the layout of an installation, so the same launch scripts serve both.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

add_compile_options(-Wall -Wextra $<$<BOOL:${POWDERPRESS_WERROR}>:-Werror>)
if(POWDERPRESS_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_compile_definitions(POWDERPRESS_SANITIZE)
  add_link_options(-fsanitize=address,undefined)
endif()

# Messages name their source file, but not the folder in which it happened to be built.
add_compile_options(-fmacro-prefix-map=${PROJECT_SOURCE_DIR}=powderpress)

# These let loops over contacts vectorise. None of them relaxes the handling of NaN or infinity.
add_compile_options(-fno-math-errno -fno-trapping-math -fopenmp-simd)

# Vector registers never pass by value between functions that are built for different processors.
add_compile_options(-Wno-psabi)

include(cmake/Wheels.cmake)
include(cmake/ForwardingHeaders.cmake)
add_subdirectory(src)
add_subdirectory(examples/single_contact)
if(POWDERPRESS_LAMMPS)
  include(cmake/Host.cmake)
  add_subdirectory(lammps_plugin)
endif()
if(POWDERPRESS_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(POWDERPRESS_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
include(cmake/Install.cmake)

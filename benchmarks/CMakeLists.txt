add_executable(kernel_benchmark kernels.cpp)
target_include_directories(kernel_benchmark PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(kernel_benchmark PRIVATE powderpress::core)
target_compile_definitions(kernel_benchmark PRIVATE
  $<TARGET_PROPERTY:powderpress_core,COMPILE_DEFINITIONS>)
target_compile_options(kernel_benchmark PRIVATE $<TARGET_PROPERTY:powderpress_core,COMPILE_OPTIONS>)

if(TARGET MPI::MPI_CXX)
  add_library(critical_path MODULE critical_path.cpp)
  target_link_libraries(critical_path PRIVATE MPI::MPI_CXX)
  set_target_properties(critical_path PROPERTIES CXX_VISIBILITY_PRESET default
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
endif()

find_package(Eigen3 3.4 REQUIRED NO_MODULE)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(powderpress_core STATIC ${sources})
add_library(powderpress::core ALIAS powderpress_core)
set_target_properties(powderpress_core PROPERTIES EXPORT_NAME core CXX_VISIBILITY_PRESET hidden)
target_compile_features(powderpress_core PUBLIC cxx_std_17)
target_include_directories(powderpress_core PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}> $<BUILD_INTERFACE:${FORWARDING_HEADERS}>
  $<INSTALL_INTERFACE:include/powderpress>)
target_link_libraries(powderpress_core PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)

if(POWDERPRESS_DISPATCH)
  target_compile_definitions(powderpress_core PRIVATE POWDERPRESS_DISPATCH)
endif()
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_compile_options(powderpress_core PRIVATE -mprefer-vector-width=512 -mtune=skylake-avx512)
endif()

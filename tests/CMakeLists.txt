find_package(GTest REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cpp)
add_executable(unit_tests ${sources})
target_include_directories(unit_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(unit_tests PRIVATE
  POWDERPRESS_REFERENCE="${CMAKE_CURRENT_SOURCE_DIR}/reference")
target_link_libraries(unit_tests PRIVATE powderpress::core GTest::gtest_main)

add_test(NAME unit_tests COMMAND unit_tests)

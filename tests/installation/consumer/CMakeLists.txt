cmake_minimum_required(VERSION 3.20)
project(consumer CXX)

find_package(powderpress REQUIRED)
add_executable(consumer consumer.cpp)
target_link_libraries(consumer PRIVATE powderpress::core)

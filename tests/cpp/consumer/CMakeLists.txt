# Programs that use an installed core. The tests in tools/embedding build and run them.
cmake_minimum_required(VERSION 3.18...3.31)
project(consumer LANGUAGES CXX)

find_package(ddsfc ${WANTED_VERSION} REQUIRED)
file(WRITE ${PROJECT_BINARY_DIR}/found_version ${ddsfc_VERSION})

link_libraries(ddsfc::ddsfc)
add_executable(version version.cpp)
add_executable(results results.cpp)
add_library(plugin MODULE version.cpp)

# A project that uses the C++ core, either installed or straight from a checkout.
cmake_minimum_required(VERSION 3.18...3.31)
project(embed LANGUAGES CXX)

# Windows looks for a DLL beside the program.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

set(DDSFC_CHECKOUT "" CACHE PATH "A checkout of ddsfc to build along; empty finds an installed one")
if(DDSFC_CHECKOUT)
  add_subdirectory(${DDSFC_CHECKOUT} ddsfc)
else()
  find_package(ddsfc 0.3 REQUIRED)
endif()

add_executable(embed main.cpp)
target_link_libraries(embed PRIVATE ddsfc::ddsfc)

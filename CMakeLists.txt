cmake_minimum_required(VERSION 3.18...3.31)
project(ddsfc VERSION 0.1.0 LANGUAGES CXX)

option(DDSFC_PYTHON "Build the Python extension instead of installing the C++ library" OFF)
option(DDSFC_TESTS "Build the core's tests" OFF)
option(DDSFC_WERROR "With DDSFC_TESTS, turn warnings on and make them errors" ON)

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

find_package(Threads REQUIRED)

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS cpp/src/*.cpp)
add_library(ddsfc STATIC ${core_sources})
add_library(ddsfc::ddsfc ALIAS ddsfc)
target_compile_features(ddsfc PUBLIC cxx_std_17)
target_include_directories(ddsfc
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include> $<INSTALL_INTERFACE:include>
  PRIVATE cpp/src)
target_link_libraries(ddsfc PRIVATE Threads::Threads)
set_target_properties(ddsfc PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
if(NOT MSVC)
  # Fused multiply-adds would make the curve depend on the processor. The other two flags change no
  # result and let loops with sqrt or comparisons vectorize.
  target_compile_options(ddsfc PRIVATE -ffp-contract=off -fno-math-errno -fno-trapping-math)
else()
  # MSVC's older lambda processor rejects constants that nested lambdas use.
  target_compile_options(ddsfc PRIVATE /permissive- /Zc:lambda /utf-8)
endif()

if(DDSFC_TESTS)
  if(DDSFC_WERROR AND NOT MSVC)
    target_compile_options(ddsfc PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Werror)
  endif()
  enable_testing()
  add_subdirectory(tests/cpp)
endif()

if(DDSFC_PYTHON)
  add_subdirectory(bindings)
elseif(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  include(cmake/install.cmake)
endif()

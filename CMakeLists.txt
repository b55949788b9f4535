cmake_minimum_required(VERSION 3.18...3.31)

set(version_header ${CMAKE_CURRENT_SOURCE_DIR}/cpp/include/ddsfc/version.hpp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${version_header})
file(STRINGS ${version_header} version REGEX "^#define DDSFC_VERSION_(MAJOR|MINOR|PATCH) ")
string(REGEX MATCHALL "[0-9]+" version "${version}")
list(JOIN version . version)
project(ddsfc VERSION ${version} LANGUAGES CXX)

option(DDSFC_PYTHON "Build the Python extension instead of installing the C++ library" OFF)
option(DDSFC_TESTS "Build the core's tests" OFF)
option(DDSFC_WERROR "With DDSFC_TESTS, turn warnings on and make them errors" ON)

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

find_package(Threads REQUIRED)
include(cmake/library.cmake)

# The extension and the tests call private functions, which only a static library offers: ddsfc::private.
if(BUILD_SHARED_LIBS AND NOT DDSFC_PYTHON)
  ddsfc_add_library(ddsfc SHARED)
  if(DDSFC_TESTS)
    ddsfc_add_library(ddsfc_private STATIC)
    add_library(ddsfc::private ALIAS ddsfc_private)
  endif()
else()
  ddsfc_add_library(ddsfc STATIC)
  add_library(ddsfc::private ALIAS ddsfc)
endif()
add_library(ddsfc::ddsfc ALIAS ddsfc)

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
elseif(BUILD_SHARED_LIBS)
  # The enclosing project's programs cannot run without it once they are installed.
  install(TARGETS ddsfc RUNTIME LIBRARY NAMELINK_SKIP)
endif()

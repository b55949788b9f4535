# Defines the core as a STATIC or a SHARED library. Outside Windows, both compile to the same objects, so the
# linker decides what is exported.
include(CheckLinkerFlag)

function(ddsfc_add_library name type)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/cpp/src/*.cpp)
  add_library(${name} ${type} ${sources})
  target_compile_features(${name} PUBLIC cxx_std_17)
  target_include_directories(${name}
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include> $<INSTALL_INTERFACE:include>
    PRIVATE ${PROJECT_SOURCE_DIR}/cpp/src)
  target_link_libraries(${name} PRIVATE Threads::Threads)
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
  if(NOT MSVC)
    # Fused multiply-adds would make the curve depend on the processor. The other two flags change no
    # result and let loops with sqrt or comparisons vectorize.
    target_compile_options(${name} PRIVATE -ffp-contract=off -fno-math-errno -fno-trapping-math)
  else()
    # MSVC's older lambda processor rejects constants that nested lambdas use.
    target_compile_options(${name} PRIVATE /permissive- /Zc:lambda /utf-8)
  endif()

  if(type STREQUAL "SHARED")
    ddsfc_export_public_functions(${name})
    # A minor release may add members to a struct, which keeps programs compiling but changes its size.
    set_target_properties(${name} PROPERTIES
      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  elseif(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
    # A plug-in that holds the static library must not export it, or it could call another plug-in's copy.
    check_linker_flag(CXX LINKER:--exclude-libs,libddsfc.a DDSFC_CAN_EXCLUDE_LIBS)
    if(DDSFC_CAN_EXCLUDE_LIBS)
      target_link_options(${name} INTERFACE LINKER:--exclude-libs,lib${name}.a)
    endif()
  endif()
endfunction()

# Hidden visibility leaves what DDSFC_API marks, and the instances of the standard library's templates. The
# lists of symbols take those out.
function(ddsfc_export_public_functions name)
  if(WIN32 OR CYGWIN)
    set_target_properties(${name} PROPERTIES DEFINE_SYMBOL DDSFC_BUILDING_DLL)
    return()
  endif()
  set_target_properties(${name} PROPERTIES DEFINE_SYMBOL "")
  if(APPLE)
    set(symbols ${PROJECT_SOURCE_DIR}/cmake/exports.apple)
    target_link_options(${name} PRIVATE "LINKER:-exported_symbols_list,${symbols}")
  else()
    set(symbols ${PROJECT_SOURCE_DIR}/cmake/exports.map)
    target_link_options(${name} PRIVATE "LINKER:--version-script=${symbols}")
  endif()
  set_target_properties(${name} PROPERTIES LINK_DEPENDS ${symbols})
endfunction()

# Installs the core so that find_package(ddsfc) gives ddsfc::ddsfc, and pkg-config knows ddsfc.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/ddsfc)
install(TARGETS ddsfc EXPORT ddsfcTargets)
install(DIRECTORY cpp/include/ddsfc DESTINATION include)
install(EXPORT ddsfcTargets NAMESPACE ddsfc:: DESTINATION ${package_dir})
write_basic_package_version_file(ddsfcConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/ddsfcConfig.cmake ${PROJECT_BINARY_DIR}/ddsfcConfigVersion.cmake DESTINATION ${package_dir})

# The pkg-config file finds the prefix from its own place, so that the installed tree can move.
if(IS_ABSOLUTE "${CMAKE_INSTALL_LIBDIR}")
  set(pc_prefix "${CMAKE_INSTALL_PREFIX}")
  set(pc_libdir "${CMAKE_INSTALL_LIBDIR}")
else()
  string(REGEX REPLACE "[^/]+" ".." up "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
  set(pc_prefix "\${pcfiledir}/${up}")
  set(pc_libdir "\${prefix}/${CMAKE_INSTALL_LIBDIR}")
endif()
if(NOT BUILD_SHARED_LIBS)
  set(pc_libs "${CMAKE_THREAD_LIBS_INIT}")  # With only a static library, --libs must do without --static.
endif()
configure_file(cmake/ddsfc.pc.in ddsfc.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/ddsfc.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# Installs the core so that find_package(ddsfc) gives ddsfc::ddsfc.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/ddsfc)
install(TARGETS ddsfc EXPORT ddsfcTargets ARCHIVE DESTINATION ${CMAKE_INSTALL_LIBDIR})
install(DIRECTORY cpp/include/ddsfc DESTINATION include)
install(EXPORT ddsfcTargets NAMESPACE ddsfc:: DESTINATION ${package_dir})
write_basic_package_version_file(ddsfcConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/ddsfcConfig.cmake ${PROJECT_BINARY_DIR}/ddsfcConfigVersion.cmake DESTINATION ${package_dir})

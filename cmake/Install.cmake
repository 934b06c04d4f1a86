# What `cmake --install`, `cpack` and, as the component `wheel`, pip deliver.
# The plugin's part is in lammps_plugin/CMakeLists.txt.

include(CMakePackageConfigHelpers)

install(TARGETS powderpress_core EXPORT powderpress ARCHIVE DESTINATION lib)
install(DIRECTORY src/ ${FORWARDING_HEADERS}/ DESTINATION include/powderpress
  FILES_MATCHING PATTERN "*.h")
install(EXPORT powderpress NAMESPACE powderpress:: FILE powderpressConfig.cmake
  DESTINATION lib/cmake/powderpress)
write_basic_package_version_file(powderpressConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/powderpressConfigVersion.cmake DESTINATION lib/cmake/powderpress)

set(POWDERPRESS_PYTHON "" CACHE FILEPATH "A Python that has the dependencies in python/pyproject.toml")
configure_file(cmake/powderpress.in bin/powderpress @ONLY)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/powderpress)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/python ${PROJECT_BINARY_DIR}/share/powderpress/python SYMBOLIC)
install(PROGRAMS ${PROJECT_BINARY_DIR}/bin/powderpress DESTINATION bin)
set(leftovers "/(__pycache__|output|build|log\\.lammps|[^/]*\\.egg-info)$")
install(DIRECTORY python examples docs DESTINATION share/powderpress USE_SOURCE_PERMISSIONS
  REGEX ${leftovers} EXCLUDE)
install(DIRECTORY examples DESTINATION powderpress COMPONENT wheel EXCLUDE_FROM_ALL
  REGEX ${leftovers} EXCLUDE)
install(FILES README.md LICENSE DESTINATION share/powderpress)

set(CPACK_GENERATOR TGZ)
set(CPACK_PACKAGE_FILE_NAME powderpress-${PROJECT_VERSION})
include(CPack)

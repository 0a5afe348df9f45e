bearing_library(bearing_conformance)
target_link_libraries(bearing_conformance PUBLIC bearing_measure)

# The program looks for the vectors beside itself in a build folder, and else where they install.
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/vectors ${CMAKE_CURRENT_BINARY_DIR}/vectors SYMBOLIC)
include(GNUInstallDirs)
install(DIRECTORY vectors DESTINATION ${CMAKE_INSTALL_DATADIR}/bearing)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/format-spec DESTINATION ${CMAKE_INSTALL_DATADIR}/bearing)
file(RELATIVE_PATH installed_vectors
  ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/bearing/vectors)
set_source_files_properties(descriptor.cpp PROPERTIES
  COMPILE_DEFINITIONS BEARING_INSTALLED_VECTORS="${installed_vectors}")

if(BEARING_EXTRAS)
  add_subdirectory(generator)
endif()

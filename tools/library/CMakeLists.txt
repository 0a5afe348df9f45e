# The C API, as libbearing and, without the encoder, as libbearing-decoder.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

add_library(bearing_api_decoding OBJECT boundary.cpp listening.cpp decoder.cpp stream.cpp)
target_include_directories(bearing_api_decoding PUBLIC include)
target_compile_definitions(bearing_api_decoding PRIVATE BEARING_VERSION="${PROJECT_VERSION}")
target_link_libraries(bearing_api_decoding PUBLIC bearing_load)

add_library(bearing_encoding STATIC encoding.cpp)
target_link_libraries(bearing_encoding PUBLIC bearing_encoder bearing_convert)

# bearing.pc finds the rest from where it lies, so an installation can be moved.
file(RELATIVE_PATH pkgconfig_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})

# The library lib`name`, which is bearing::`export_name` to other projects.
function(bearing_shared_library name export_name)
  set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
  add_library(lib${name} SHARED ${ARGN})
  add_library(bearing::${export_name} ALIAS lib${name})
  set_target_properties(lib${name} PROPERTIES
    OUTPUT_NAME ${name}
    EXPORT_NAME ${export_name}
    VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
    LINK_DEPENDS ${exports})
  target_include_directories(lib${name} INTERFACE
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(lib${name} PRIVATE bearing_api_decoding)
  target_link_options(lib${name} PRIVATE LINKER:--version-script=${exports},--as-needed)
  install(TARGETS lib${name} EXPORT bearing)
  configure_file(bearing.pc.in ${name}.pc @ONLY)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

bearing_shared_library(bearing-decoder decoder)
bearing_shared_library(bearing bearing encoder.cpp)
target_link_libraries(libbearing PRIVATE bearing_encoding)

set(package ${CMAKE_INSTALL_LIBDIR}/cmake/bearing)
write_basic_package_version_file(bearing-config-version.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT bearing NAMESPACE bearing:: FILE bearing-config.cmake DESTINATION ${package})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/bearing-config-version.cmake DESTINATION ${package})
install(DIRECTORY include/bearing TYPE INCLUDE)
install(DIRECTORY example/ DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples/player)

bearing_tests(library_tests libbearing bearing_simulate ${CMAKE_DL_LIBS})
bearing_python_tests(install_tests BEARING_BUILD=${PROJECT_BINARY_DIR})

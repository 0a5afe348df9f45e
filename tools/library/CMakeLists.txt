# The C API, as libbearing and, without the encoder and the score, as libbearing-decoder.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
find_package(Threads REQUIRED)

add_library(bearing_api_decoding OBJECT boundary.cpp listening.cpp decoder.cpp stream.cpp
  timeline.cpp)
target_include_directories(bearing_api_decoding PUBLIC include)
target_compile_definitions(bearing_api_decoding PRIVATE BEARING_VERSION="${PROJECT_VERSION}")
if(BEARING_STATIC) # a plug-in that links it does not export it
  target_compile_definitions(bearing_api_decoding PUBLIC BEARING_API=)
endif()
target_link_libraries(bearing_api_decoding PUBLIC bearing_load)

add_library(bearing_encoding STATIC encoding.cpp mix_layout.cpp turned_input.cpp)
target_link_libraries(bearing_encoding PUBLIC bearing_encoder bearing_decoder bearing_convert
  bearing_load)

# bearing.pc finds the rest from where it lies, so an installation can be moved.
file(RELATIVE_PATH pkgconfig_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})

# The library lib`name`, which is bearing::`export_name` to other projects. It is made of SOURCES
# and of our libraries in PARTS, which use the dependencies in NEEDS.
function(bearing_public_library name export_name)
  cmake_parse_arguments(arg "" "" "SOURCES;PARTS;NEEDS" ${ARGN})
  if(BEARING_STATIC)
    list(TRANSFORM arg_PARTS REPLACE .+ $<TARGET_OBJECTS:\\0> OUTPUT_VARIABLE objects)
    add_library(lib${name} STATIC ${arg_SOURCES} ${objects})
    foreach(need IN LISTS arg_NEEDS)
      list(APPEND flags ${${need}_STATIC_LDFLAGS})
    endforeach()
    set(runtime ${CMAKE_CXX_IMPLICIT_LINK_LIBRARIES}) # for a caller in C
    list(REMOVE_ITEM runtime ${CMAKE_C_IMPLICIT_LINK_LIBRARIES})
    list(APPEND runtime ${CMAKE_DL_LIBS})
    list(TRANSFORM runtime PREPEND -l REGEX "^[^/-]")
    list(APPEND flags ${runtime} ${CMAKE_THREAD_LIBS_INIT})
    target_link_libraries(lib${name} INTERFACE "$<INSTALL_INTERFACE:${flags}>")
    list(JOIN flags " " private_flags)
  else()
    set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
    add_library(lib${name} SHARED ${arg_SOURCES})
    target_link_options(lib${name} PRIVATE LINKER:--version-script=${exports},--as-needed)
  endif()
  add_library(bearing::${export_name} ALIAS lib${name})
  set_target_properties(lib${name} PROPERTIES
    OUTPUT_NAME ${name}
    EXPORT_NAME ${export_name}
    VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
    LINK_DEPENDS "${exports}")
  target_include_directories(lib${name} INTERFACE
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(lib${name} PRIVATE "$<BUILD_INTERFACE:bearing_api_decoding;${arg_PARTS}>")
  install(TARGETS lib${name} EXPORT bearing)
  configure_file(bearing.pc.in ${name}.pc @ONLY)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

set(decoding PARTS bearing_load bearing_text bearing_system bearing_decoder bearing_codec
  NEEDS MySofa Qhull Opus Ogg KissFFT Highway)
bearing_public_library(bearing-decoder decoder ${decoding})
bearing_public_library(bearing bearing SOURCES encoder.cpp compare.cpp
  PARTS bearing_encoding bearing_encoder bearing_measure bearing_convert NEEDS Soxr ${decoding})

set(package ${CMAKE_INSTALL_LIBDIR}/cmake/bearing)
write_basic_package_version_file(bearing-config-version.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT bearing NAMESPACE bearing:: FILE bearing-config.cmake DESTINATION ${package})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/bearing-config-version.cmake DESTINATION ${package})
install(DIRECTORY include/bearing TYPE INCLUDE)
install(DIRECTORY example/ DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples/player)

bearing_tests(library_tests libbearing PkgConfig::Opus bearing_simulate ${CMAKE_DL_LIBS})
bearing_python_tests(install_tests BEARING_BUILD=${PROJECT_BINARY_DIR})

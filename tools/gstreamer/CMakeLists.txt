if(NOT BEARING_EXTRAS)
  return()
endif()

include(GNUInstallDirs)
pkg_check_modules(GStreamer REQUIRED IMPORTED_TARGET gstreamer-audio-1.0>=1.20
  gstreamer-app-1.0 gstreamer-pbutils-1.0 gstreamer-rtp-1.0 gstreamer-tag-1.0)

set(BEARING_GSTREAMER_DIR lib/${CMAKE_LIBRARY_ARCHITECTURE}/gstreamer-1.0
  CACHE STRING "Where the GStreamer plug-in is installed")
cmake_path(ABSOLUTE_PATH BEARING_GSTREAMER_DIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE folder)
file(RELATIVE_PATH to_libraries ${folder} ${CMAKE_INSTALL_FULL_LIBDIR})

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(gstbearing MODULE ${sources})
set_target_properties(gstbearing PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/gstreamer-1.0
  C_VISIBILITY_PRESET hidden
  INSTALL_RPATH $ORIGIN/${to_libraries})
target_include_directories(gstbearing PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_definitions(gstbearing PRIVATE BEARING_VERSION="${PROJECT_VERSION}")
target_compile_options(gstbearing PRIVATE -fmacro-prefix-map=${PROJECT_SOURCE_DIR}/=) # in messages
target_link_libraries(gstbearing PRIVATE bearing::bearing PkgConfig::GStreamer)
install(TARGETS gstbearing DESTINATION ${BEARING_GSTREAMER_DIR})

bearing_python_tests(gstreamer_tests
  GST_PLUGIN_PATH=$<TARGET_FILE_DIR:gstbearing>
  GST_REGISTRY=${CMAKE_CURRENT_BINARY_DIR}/registry.bin)

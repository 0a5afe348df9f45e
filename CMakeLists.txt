cmake_minimum_required(VERSION 3.25)
project(bearing VERSION 1.1.0 DESCRIPTION "Spatial audio codec" LANGUAGES C CXX)

option(BEARING_PROGRAM "Build the program, and not only the C library" ${PROJECT_IS_TOP_LEVEL})
option(BEARING_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(BEARING_EXTRAS "Build the benchmarks and the GStreamer plug-in" ${PROJECT_IS_TOP_LEVEL})
option(BEARING_STATIC "Build only the C library, and make it static" OFF)
option(BEARING_STANDALONE "Build only a decoder that needs no files, threads or exceptions" OFF)

if(BEARING_STATIC OR BEARING_STANDALONE)
  set(BEARING_PROGRAM OFF)
endif()
if(NOT BEARING_PROGRAM) # the tests and the extras use its parts
  set(BEARING_TESTS OFF)
  set(BEARING_EXTRAS OFF)
endif()

include(cmake/Targets.cmake)

add_subdirectory(codec)
add_subdirectory(decoder)
if(BEARING_STANDALONE)
  return()
endif()
add_subdirectory(encoder)
add_subdirectory(tools)
if(BEARING_PROGRAM)
  add_subdirectory(conformance)
  add_subdirectory(bench)
endif()

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Package.cmake)
endif()

cmake_minimum_required(VERSION 3.25)
project(bearing VERSION 1.0.0 DESCRIPTION "Spatial audio codec" LANGUAGES C CXX)

option(BEARING_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(BEARING_EXTRAS "Build the benchmarks and the GStreamer plug-in" ${PROJECT_IS_TOP_LEVEL})

include(cmake/Targets.cmake)

add_subdirectory(codec)
add_subdirectory(encoder)
add_subdirectory(decoder)
add_subdirectory(tools)
add_subdirectory(bench)

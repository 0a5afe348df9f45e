find_package(benchmark 1.7 REQUIRED)
pkg_check_modules(SpatialAudio REQUIRED IMPORTED_TARGET spatialaudio)
find_file(BEARING_PEER_SOFA default.sofa PATH_SUFFIXES share/libmysofa REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(bearing_speed ${sources})
set_source_files_properties(whole.cpp PROPERTIES COMPILE_DEFINITIONS
  BEARING_PEER_SOFA="${BEARING_PEER_SOFA}")
target_link_libraries(bearing_speed PRIVATE
  bearing_encoder bearing_load bearing_simulate benchmark::benchmark PkgConfig::SpatialAudio)

if(BEARING_TESTS)
  add_test(NAME benchmarks_run COMMAND bearing_speed --benchmark_min_time=0)
  set_tests_properties(benchmarks_run PROPERTIES FAIL_REGULAR_EXPRESSION "ERROR OCCURRED")
endif()

if(NOT BEARING_TESTS AND NOT BEARING_FUZZ)
  return()
endif()

bearing_library(bearing_fuzz)
target_link_libraries(bearing_fuzz PUBLIC bearing_codec
  PRIVATE bearing_encoder bearing_load bearing_play bearing_simulate)
target_compile_options(bearing_fuzz PRIVATE -O1)
target_compile_definitions(bearing_fuzz PUBLIC BEARING_FUZZ_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}")

bearing_tests(fuzz_tests bearing_fuzz)
if(BEARING_TESTS) # Some findings trip only an assertion, so the kernels keep theirs in any build.
  target_sources(fuzz_tests PRIVATE ${PROJECT_SOURCE_DIR}/codec/dsp/kernels.cpp)
  target_compile_options(fuzz_tests PRIVATE -UNDEBUG)
  set_target_properties(fuzz_tests PROPERTIES DISABLE_PRECOMPILE_HEADERS ON)
endif()

if(BEARING_FUZZ)
  add_executable(bearing-fuzz libfuzzer/main.cpp)
  target_link_libraries(bearing-fuzz PRIVATE bearing_fuzz -fsanitize=fuzzer)
endif()

find_package(CLI11 2.1 REQUIRED)
find_package(Threads REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(bearing ${sources})
set_target_properties(bearing PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set_source_files_properties(commands.cpp PROPERTIES COMPILE_DEFINITIONS BEARING_VERSION="${PROJECT_VERSION}")
# CLI11 is slow to optimise.
set_source_files_properties(parse.cpp PROPERTIES COMPILE_OPTIONS -O0 SKIP_PRECOMPILE_HEADERS ON)
bearing_precompile(bearing)
target_link_libraries(bearing PRIVATE
  CLI11::CLI11
  Threads::Threads
  bearing_conformance
  bearing_decoder
  bearing_encoding
  bearing_files
  bearing_load
  bearing_map
  bearing_methods
  bearing_play
  bearing_simulate)

bearing_unoptimised_under_sanitizers(bearing)
if(BEARING_TESTS AND CMAKE_BUILD_TYPE STREQUAL Sanitize)
  bearing_python_tests(cli_tests BEARING_SANITIZED=1 "PYTEST_ADDOPTS=-k 'failures or formats or usage'"
    ASAN_OPTIONS=abort_on_error=1 UBSAN_OPTIONS=abort_on_error=1)
  set_tests_properties(cli_tests PROPERTIES LABELS bad_input)
else()
  bearing_python_tests(cli_tests)
endif()

include(GNUInstallDirs)
install(TARGETS bearing)
file(RELATIVE_PATH installed_web
  ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/bearing/web)
set_source_files_properties(publish_site.cpp PROPERTIES
  COMPILE_DEFINITIONS BEARING_INSTALLED_WEB="${installed_web}")

# The program writes its own manual page and completion script.
if(NOT CMAKE_CROSSCOMPILING)
  add_custom_command(OUTPUT bearing.1 bearing.bash
    COMMAND bearing help --format man > bearing.1
    COMMAND bearing help --format bash > bearing.bash
    DEPENDS bearing)
  add_custom_target(bearing_manual ALL DEPENDS bearing.1 bearing.bash)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/bearing.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/bearing.bash
    DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME bearing)
endif()

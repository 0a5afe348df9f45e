# build.sh makes the web package in web/ of the build folder, with a toolchain of its own. This
# file installs what `bearing publish` copies from there, and tests the package.

include(GNUInstallDirs)
set(web ${PROJECT_BINARY_DIR}/web)
install(CODE "
  if(NOT EXISTS \"${web}/site/index.html\")
    set(message \"`bearing publish` needs the web player: first run ./run web\")
    if(CMAKE_INSTALL_PREFIX MATCHES _CPack_ OR \"\$ENV{DESTDIR}\" MATCHES _CPack_)
      message(FATAL_ERROR \${message})
    endif()
    message(WARNING \${message})
  endif()")
install(DIRECTORY ${web}/site/ DESTINATION ${CMAKE_INSTALL_DATADIR}/bearing/web OPTIONAL)

# Only so that the linter knows how to compile them.
file(GLOB sources CONFIGURE_DEPENDS wasm/*.cpp)
add_library(bearing_wasm_sources OBJECT EXCLUDE_FROM_ALL ${sources})
target_link_libraries(bearing_wasm_sources PRIVATE bearing_decoder)

if(BEARING_TESTS)
  set(tests ${CMAKE_CURRENT_SOURCE_DIR}/tests)
  add_test(NAME web_node COMMAND node ${tests}/node.test.js)
  add_test(NAME web_chromium COMMAND node ${tests}/browser.test.js chromium)
  add_test(NAME web_firefox COMMAND node ${tests}/browser.test.js firefox)
  set_tests_properties(web_node web_chromium web_firefox PROPERTIES
    ENVIRONMENT BEARING=$<TARGET_FILE:bearing>)
  # They play in real time, and a browser that is short of processor time drops sound.
  set_tests_properties(web_chromium web_firefox PROPERTIES RUN_SERIAL ON)
endif()

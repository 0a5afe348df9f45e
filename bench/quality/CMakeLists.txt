find_package(CLI11 2.1 REQUIRED)
find_package(Threads REQUIRED)

# The page and its script are compiled in, as string literals.
foreach(name page.html listening.js)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${name})
  file(READ ${name} text)
  file(CONFIGURE OUTPUT ${name}.inc CONTENT [[R"file(@text@)file"]] @ONLY)
endforeach()

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/main.cpp$")
add_library(bearing_quality STATIC ${sources})
target_include_directories(bearing_quality PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(bearing_quality PUBLIC bearing_encoder bearing_simulate)

add_executable(bearing_report main.cpp)
target_compile_definitions(bearing_report PRIVATE BEARING_VERSION="${PROJECT_VERSION}")
target_compile_options(bearing_report PRIVATE -O0) # CLI11 is slow to optimise
target_link_libraries(bearing_report PRIVATE bearing_quality bearing_load CLI11::CLI11 Threads::Threads)

bearing_tests(quality_tests bearing_quality)
if(BEARING_TESTS)
  add_test(NAME listening_page COMMAND /usr/bin/python3
    ${CMAKE_CURRENT_SOURCE_DIR}/tests/listening_test.py $<TARGET_FILE:bearing_report>)
endif()

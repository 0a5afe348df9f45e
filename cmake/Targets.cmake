# How every library and test program of the project is built.

option(BEARING_WERROR "Treat compiler warnings as errors" OFF)
option(BEARING_PRECOMPILE "Precompile the standard headers, for a faster first build" OFF)
option(BEARING_FUZZ "Instrument for libFuzzer, which needs Clang" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
# The build type Sanitize: AddressSanitizer and UBSan, with assertions on.
set(sanitizers "-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all")
set(CMAKE_C_FLAGS_SANITIZE "-O1 ${sanitizers}")
set(CMAKE_CXX_FLAGS_SANITIZE "-O1 -D_GLIBCXX_ASSERTIONS ${sanitizers}")
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_options(-Wall -Wextra -Wshadow -fno-math-errno $<$<BOOL:${BEARING_WERROR}>:-Werror>)
add_compile_options("$<$<AND:$<CONFIG:Sanitize>,$<CXX_COMPILER_ID:Clang>>:\
-fsanitize-blacklist=${PROJECT_SOURCE_DIR}/cmake/unsanitized.txt>")
if(BEARING_FUZZ)
  add_compile_options(-gline-tables-only -fsanitize=fuzzer-no-link
    -fsanitize-coverage-ignorelist=${PROJECT_SOURCE_DIR}/tools/dev/fuzz/unguided.txt)
endif()

if(BEARING_STANDALONE)
  add_compile_options(-fno-exceptions -fno-rtti)
endif()

# Finds PkgConfig::`name`, unless a project around this one has made that target itself.
macro(bearing_dependency name module)
  if(NOT TARGET PkgConfig::${name})
    find_package(PkgConfig REQUIRED)
    pkg_check_modules(${name} REQUIRED IMPORTED_TARGET GLOBAL ${module})
  endif()
endmacro()

# Gives `target` the headers of a library that it opens at run time (tools/system/shared_library.h),
# and the library's soname as BEARING_`name`_NAME. What follows is for pkg_check_modules().
function(bearing_load_on_demand target name)
  pkg_check_modules(BEARING_${name} ${ARGN})
  if(BEARING_${name}_FOUND)
    list(GET BEARING_${name}_LINK_LIBRARIES 0 file)
    file(REAL_PATH ${file} file)
    string(REGEX REPLACE ".*/(.*\\.so\\.[0-9]+).*" "\\1" soname ${file})
    target_compile_definitions(${target} PRIVATE BEARING_${name}_NAME="${soname}")
    target_include_directories(${target} SYSTEM PRIVATE ${BEARING_${name}_INCLUDE_DIRS})
  endif()
endfunction()

if(NOT BEARING_STANDALONE)
  find_package(PkgConfig REQUIRED)
endif()
if(BEARING_TESTS)
  enable_testing()
  find_package(GTest REQUIRED)
  add_custom_target(native_tests) # the test programs, which also run under the sanitizers
endif()

if(BEARING_PRECOMPILE)
  file(CONFIGURE OUTPUT precompiled.cpp CONTENT "")
  add_library(bearing_precompiled OBJECT ${PROJECT_BINARY_DIR}/precompiled.cpp)
  target_precompile_headers(bearing_precompiled PRIVATE <algorithm> <array> <atomic> <cmath>
    <complex> <filesystem> <functional> <map> <memory> <numeric> <optional> <span> <string> <vector>)
endif()

function(bearing_precompile target)
  if(BEARING_PRECOMPILE)
    target_precompile_headers(${target} REUSE_FROM bearing_precompiled)
    target_compile_options(${target} PRIVATE -fPIC -fpch-preprocess -Wno-error=invalid-pch)
  endif()
endfunction()

# A static library of every source file in the current folder and in the subfolders that follow.
# The stand-alone decoder goes without those after NOT_STANDALONE.
function(bearing_library name)
  cmake_parse_arguments(arg "" "" NOT_STANDALONE ${ARGN})
  list(TRANSFORM arg_UNPARSED_ARGUMENTS APPEND /*.cpp)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp ${arg_UNPARSED_ARGUMENTS})
  if(BEARING_STANDALONE AND arg_NOT_STANDALONE)
    file(GLOB spared ${arg_NOT_STANDALONE})
    list(REMOVE_ITEM sources ${spared})
  endif()
  add_library(${name} STATIC ${sources})
  target_include_directories(${name} PUBLIC ${PROJECT_SOURCE_DIR})
  bearing_precompile(${name})
endfunction()

# For files with plain loops over every sample. At -O2 GCC 12 vectorises only those of known length.
function(bearing_vectorise)
  set_property(SOURCE ${ARGN} APPEND PROPERTY COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
endfunction()

# For code that runs little: with the sanitizers' checks, optimising doubles the time to compile.
function(bearing_unoptimised_under_sanitizers)
  foreach(target IN LISTS ARGN)
    target_compile_options(${target} PRIVATE $<$<CONFIG:Sanitize>:-O0>)
  endforeach()
endfunction()

# A test program of every source file in tests/, linked to the libraries that follow its name.
function(bearing_tests name)
  file(GLOB sources CONFIGURE_DEPENDS tests/*.cpp)
  if(NOT BEARING_TESTS OR NOT sources)
    return()
  endif()
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE ${ARGN} GTest::gtest_main)
  target_compile_options(${name} PRIVATE -O1) # GoogleTest's macros are slow to optimise
  bearing_precompile(${name})
  bearing_unoptimised_under_sanitizers(${name})
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES LABELS native)
  add_dependencies(native_tests ${name})
endfunction()

# The pytest files in tests/, with the helpers of tools/cli/tests. NAME=value settings follow.
function(bearing_python_tests name)
  if(NOT BEARING_TESTS)
    return()
  endif()
  add_test(NAME ${name} COMMAND /usr/bin/python3 -B -m pytest -q -p no:cacheprovider
    ${CMAKE_CURRENT_SOURCE_DIR}/tests)
  set_property(TEST ${name} PROPERTY ENVIRONMENT BEARING=$<TARGET_FILE:bearing>
    PYTHONPATH=${PROJECT_SOURCE_DIR}/tools/cli/tests:${CMAKE_CURRENT_SOURCE_DIR} ${ARGN})
endfunction()

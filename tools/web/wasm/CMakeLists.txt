# bearing.wasm: the stand-alone decoder and its border with JavaScript. ../build.sh runs this.
cmake_minimum_required(VERSION 3.25)
project(bearing_wasm LANGUAGES C CXX)

set(BEARING_SOURCES "" CACHE PATH "Holds the sources of opus, libogg and kissfft")
set(CMAKE_BUILD_TYPE Release)
set(CMAKE_C_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
add_compile_options(-flto -fvisibility=hidden -fno-math-errno)

include(libraries.cmake)
set(BEARING_STANDALONE ON)
add_subdirectory(../../.. bearing EXCLUDE_FROM_ALL)

# What runs once for a file, a page or a packet, and not for each sample, is built to be small.
get_filename_component(root ../../.. ABSOLUTE)
file(GLOB seldom ${root}/decoder/ogg/*.cpp ${root}/decoder/timeline/*.cpp
  ${root}/codec/format/*.cpp ${root}/codec/dsp/complex_eigen.cpp ${root}/codec/dsp/optimal_mixing.cpp)
list(FILTER seldom EXCLUDE REGEX "/(beams|least_squares|signatures|transport)\\.cpp$")
foreach(name decoder outputs/binaural_output outputs/head_file outputs/layout
    outputs/loudspeaker_output outputs/mesh outputs/triangulation render/bed_fit render/quadrature
    scene/scene_decoder)
  list(APPEND seldom ${root}/decoder/${name}.cpp)
endforeach()
set_source_files_properties(${seldom} TARGET_DIRECTORY bearing_codec bearing_decoder
  PROPERTIES COMPILE_OPTIONS -Os)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(bearing_wasm ${sources})
set_target_properties(bearing_wasm PROPERTIES OUTPUT_NAME bearing SUFFIX .wasm)
target_compile_options(bearing_wasm PRIVATE -Os -Wall -Wextra -Wshadow)
target_link_libraries(bearing_wasm PRIVATE bearing_decoder)
# The stack comes first in memory, so that an overflow traps. Clang runs binaryen's wasm-opt itself.
target_link_options(bearing_wasm PRIVATE -flto -mexec-model=reactor
  LINKER:--strip-all,--stack-first,-z,stack-size=1048576)

# The targets that the decoder would otherwise find with pkg-config.

function(bearing_wasm_library name)
  add_library(${name} STATIC ${ARGN})
  add_library(PkgConfig::${name} ALIAS ${name})
  target_compile_options(${name} PRIVATE -w)
endfunction()

# The decoding half of libopus, in floating point. The linker drops what is not called.
set(opus ${BEARING_SOURCES}/opus)
file(GLOB sources ${opus}/celt/*.c ${opus}/silk/*.c)
list(FILTER sources EXCLUDE REGEX "(demo|celt_encoder|enc_API|/(encode|control|NSQ)[^/]*)\\.c$")
bearing_wasm_library(Opus ${sources} ${opus}/src/opus.c ${opus}/src/opus_decoder.c)
# All is built to be small but the transforms, and above all SILK, which no encoder of ours uses.
list(FILTER sources EXCLUDE REGEX "/(mdct|kiss_fft)\\.c$")
set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS -Os)
list(FILTER sources INCLUDE REGEX /silk/)
set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS -Oz)
target_include_directories(Opus SYSTEM PUBLIC ${opus}/include)
target_include_directories(Opus PRIVATE ${opus}/celt ${opus}/silk ${opus}/silk/float)
target_compile_definitions(Opus PRIVATE OPUS_BUILD OPUS_EXPORT= VAR_ARRAYS HAVE_LRINTF)

set(ogg ${BEARING_SOURCES}/libogg)
bearing_wasm_library(Ogg ${ogg}/src/framing.c)
block()
  set(INCLUDE_INTTYPES_H 0)
  set(INCLUDE_STDINT_H 1)
  set(INCLUDE_SYS_TYPES_H 0)
  foreach(bits 16 32 64)
    set(SIZE${bits} int${bits}_t)
    set(USIZE${bits} uint${bits}_t)
  endforeach()
  configure_file(${ogg}/include/ogg/config_types.h.in include/ogg/config_types.h)
endblock()
target_include_directories(Ogg SYSTEM PUBLIC ${ogg}/include ${PROJECT_BINARY_DIR}/include)

set(kissfft ${BEARING_SOURCES}/kissfft)
bearing_wasm_library(KissFFT ${kissfft}/kiss_fft.c ${kissfft}/kiss_fftr.c)
target_compile_options(KissFFT PRIVATE -Os)
target_include_directories(KissFFT SYSTEM PUBLIC ${kissfft})

# With one instruction set Highway is only headers. They must come without the rest of /usr/include.
find_path(highway_headers highway.h PATHS /usr/include/hwy /usr/local/include/hwy REQUIRED)
file(CREATE_LINK ${highway_headers} ${PROJECT_BINARY_DIR}/include/hwy SYMBOLIC)
add_library(PkgConfig::Highway INTERFACE IMPORTED GLOBAL)
target_include_directories(PkgConfig::Highway INTERFACE ${PROJECT_BINARY_DIR}/include)
target_compile_definitions(PkgConfig::Highway INTERFACE HWY_COMPILE_ONLY_STATIC)

find_path(eigen_headers Eigen/Core PATHS /usr/include/eigen3 /usr/local/include/eigen3 REQUIRED)
add_library(Eigen3::Eigen INTERFACE IMPORTED GLOBAL)
target_include_directories(Eigen3::Eigen INTERFACE ${eigen_headers})

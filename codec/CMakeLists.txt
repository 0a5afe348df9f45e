if(NOT TARGET Eigen3::Eigen)
  find_package(Eigen3 3.4 REQUIRED NO_MODULE)
endif()
bearing_dependency(Opus opus)
bearing_dependency(Ogg ogg)
bearing_dependency(KissFFT kissfft-float)
bearing_dependency(Highway libhwy)

bearing_library(bearing_codec base dsp format array NOT_STANDALONE array/*.cpp dsp/complex_eigen.cpp)
# Kernels are built for AVX-512, AVX2, SSSE3 or NEON, and for plain floats.
target_compile_definitions(bearing_codec PUBLIC
  "HWY_DISABLED_TARGETS=(HWY_SSE4|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
if(CMAKE_SYSTEM_PROCESSOR STREQUAL aarch64) # Highway 1.0 would deny NEON to boards that lack AES
  target_compile_definitions(bearing_codec PUBLIC HWY_COMPILE_ONLY_STATIC)
endif()
bearing_vectorise(dsp/butterworth.cpp)
target_link_libraries(bearing_codec PUBLIC PkgConfig::Opus PkgConfig::Ogg PkgConfig::KissFFT
  PkgConfig::Highway Eigen3::Eigen)

include(${PROJECT_SOURCE_DIR}/cmake/HuffmanTables.cmake)
foreach(name huffman huffman-2)
  bearing_huffman_tables(${PROJECT_SOURCE_DIR}/format-spec/${name}.json ${name}.inc)
endforeach()
set_source_files_properties(format/huffman.cpp
  PROPERTIES INCLUDE_DIRECTORIES ${CMAKE_CURRENT_BINARY_DIR})

bearing_tests(codec_tests bearing_codec)

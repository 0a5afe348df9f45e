find_package(nlohmann_json 3.10 REQUIRED)
pkg_check_modules(SndFile REQUIRED IMPORTED_TARGET sndfile)
pkg_check_modules(Soxr REQUIRED IMPORTED_TARGET soxr)

bearing_library(bearing_io)
bearing_vectorise(audio_reader.cpp pcm_source.cpp)
target_link_libraries(bearing_io
  PUBLIC bearing_codec
  PRIVATE nlohmann_json::nlohmann_json PkgConfig::SndFile PkgConfig::Soxr)

bearing_tests(io_tests bearing_io)

find_package(nlohmann_json 3.10 REQUIRED)
pkg_check_modules(Ebur128 REQUIRED IMPORTED_TARGET libebur128)
pkg_check_modules(Flac REQUIRED IMPORTED_TARGET flac)
pkg_check_modules(Pugixml REQUIRED IMPORTED_TARGET pugixml)
pkg_check_modules(SndFile REQUIRED IMPORTED_TARGET sndfile)
pkg_check_modules(Soxr REQUIRED IMPORTED_TARGET soxr)

# FFmpeg's libraries are opened when a file needs them; see container/libav.h.
pkg_check_modules(AvFormat REQUIRED libavformat>=59.27)
string(REGEX MATCH "^[0-9]+" avformat_major ${AvFormat_VERSION})

bearing_library(bearing_io container)
target_include_directories(bearing_io SYSTEM PRIVATE ${AvFormat_INCLUDE_DIRS})
file(GLOB container_sources container/*.cpp)
set_property(SOURCE ${container_sources} APPEND PROPERTY COMPILE_DEFINITIONS
  BEARING_AVFORMAT_NAME="libavformat.so.${avformat_major}")
bearing_vectorise(audio_reader.cpp channel_monitor.cpp pcm_source.cpp)
target_link_libraries(bearing_io
  PUBLIC bearing_codec
  PRIVATE nlohmann_json::nlohmann_json PkgConfig::Flac PkgConfig::Pugixml PkgConfig::SndFile
    PkgConfig::Ebur128 PkgConfig::Soxr ${CMAKE_DL_LIBS})

bearing_tests(io_tests bearing_io)

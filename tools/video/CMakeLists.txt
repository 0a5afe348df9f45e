# FFmpeg's libraries are opened when a file needs them; see libav.h.
pkg_check_modules(AvFormat REQUIRED libavformat>=59.27)
string(REGEX MATCH "^[0-9]+" avformat_major ${AvFormat_VERSION})

bearing_library(bearing_video)
target_include_directories(bearing_video SYSTEM PRIVATE ${AvFormat_INCLUDE_DIRS})
target_compile_definitions(bearing_video
  PRIVATE BEARING_AVFORMAT_NAME="libavformat.so.${avformat_major}")
target_link_libraries(bearing_video PUBLIC bearing_audio)

bearing_library(bearing_video)
target_link_libraries(bearing_video PUBLIC bearing_audio)

if(BEARING_FFMPEG)
  bearing_load_on_demand(bearing_video AVFORMAT libavformat>=59.27)
  if(NOT BEARING_AVFORMAT_FOUND)
    message(WARNING "libavformat of FFmpeg 5.1 or later was not found, so the program will read "
      "and write no video. -DBEARING_FFMPEG=OFF silences this.")
  endif()
endif()

if(BEARING_FFMPEG AND BEARING_AVFORMAT_FOUND)
  set_source_files_properties(without_ffmpeg.cpp PROPERTIES HEADER_FILE_ONLY ON)
else()
  set_property(TARGET bearing_video PROPERTY SOURCES boxes.cpp mp4_index.cpp sound_entry.cpp
    without_ffmpeg.cpp)
endif()

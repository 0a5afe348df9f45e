# Each part is one library or program, and may use those before it.
set(parts system text audio/convert load lab/measure library)
if(BEARING_PROGRAM)
  list(APPEND parts prepare audio video files methods lab/read lab/simulate python gstreamer cli/map
    cli/play cli web releases dev/default_head dev/fuzz dev/train)
endif()
foreach(part IN LISTS parts)
  add_subdirectory(${part})
endforeach()

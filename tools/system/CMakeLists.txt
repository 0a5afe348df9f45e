bearing_library(bearing_system)
target_link_libraries(bearing_system PUBLIC bearing_codec PRIVATE ${CMAKE_DL_LIBS})

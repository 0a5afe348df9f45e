if(NOT BEARING_EXTRAS)
  return()
endif()

add_executable(make_default_head main.cpp)
target_link_libraries(make_default_head PRIVATE bearing_load)

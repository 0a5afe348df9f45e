add_library(bearing_system STATIC encodings.cpp input_file.cpp shared_library.cpp)
target_link_libraries(bearing_system PUBLIC bearing_codec PRIVATE ${CMAKE_DL_LIBS})

if(BEARING_PROGRAM) # none of this gets into the library
  add_library(bearing_program_system STATIC child_process.cpp environment.cpp output_file.cpp
    shell.cpp udp_socket.cpp)
  target_link_libraries(bearing_program_system PUBLIC bearing_system)
endif()

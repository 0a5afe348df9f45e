if(NOT BEARING_TESTS)
  return()
endif()

add_executable(train_huffman train_huffman.cpp)
target_link_libraries(train_huffman PRIVATE bearing_encoder bearing_simulate)

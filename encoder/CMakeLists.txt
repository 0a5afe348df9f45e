find_package(Threads REQUIRED)

bearing_library(bearing_encoder input input/array model rate search)
bearing_vectorise(encoder.cpp input/rumble_filter.cpp)
target_link_libraries(bearing_encoder PUBLIC bearing_codec PRIVATE Threads::Threads)

bearing_tests(encoder_tests bearing_methods bearing_simulate)

find_package(Threads REQUIRED)

bearing_library(bearing_encoder)
target_link_libraries(bearing_encoder PUBLIC bearing_codec PRIVATE Threads::Threads)

bearing_tests(encoder_tests bearing_encoder)

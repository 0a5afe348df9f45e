bearing_library(bearing_map)
bearing_load_on_demand(bearing_map CAIRO REQUIRED cairo)
target_link_libraries(bearing_map PUBLIC bearing_decoder PRIVATE bearing_text)

bearing_tests(map_tests bearing_map)

find_package(nlohmann_json 3.10 REQUIRED)

bearing_library(bearing_text)
target_link_libraries(bearing_text PUBLIC bearing_system PRIVATE nlohmann_json::nlohmann_json)

bearing_tests(text_tests bearing_text)

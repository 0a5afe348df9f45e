bearing_library(bearing_measure)
target_link_libraries(bearing_measure PUBLIC bearing_decoder)
target_compile_options(bearing_measure PRIVATE $<$<CONFIG:Release>:-O3>)

bearing_tests(measure_tests bearing_simulate)

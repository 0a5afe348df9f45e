bearing_dependency(Soxr soxr)

bearing_library(bearing_convert)
target_link_libraries(bearing_convert PUBLIC bearing_decoder bearing_text PRIVATE PkgConfig::Soxr)

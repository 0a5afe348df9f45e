pkg_check_modules(Liblo REQUIRED IMPORTED_TARGET liblo)
pkg_check_modules(Sdl REQUIRED IMPORTED_TARGET sdl2)

bearing_library(bearing_play)
target_link_libraries(bearing_play PUBLIC bearing_load PRIVATE PkgConfig::Liblo PkgConfig::Sdl)

bearing_tests(play_tests bearing_play PkgConfig::Liblo)

pkg_check_modules(Liblo REQUIRED IMPORTED_TARGET liblo)
# Only the headers: each library is opened when a sound card is.
pkg_check_modules(Audio REQUIRED sdl2 alsa jack)

bearing_library(bearing_play)
target_include_directories(bearing_play SYSTEM PRIVATE ${Audio_INCLUDE_DIRS})
target_link_libraries(bearing_play PUBLIC bearing_convert bearing_load PRIVATE PkgConfig::Liblo)

bearing_tests(play_tests bearing_play PkgConfig::Liblo)

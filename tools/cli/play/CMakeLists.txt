pkg_check_modules(Liblo REQUIRED IMPORTED_TARGET liblo)

bearing_library(bearing_play)
bearing_load_on_demand(bearing_play SDL REQUIRED sdl2)
bearing_load_on_demand(bearing_play ALSA REQUIRED alsa)
bearing_load_on_demand(bearing_play JACK REQUIRED jack)
target_link_libraries(bearing_play PUBLIC bearing_convert bearing_load bearing_program_system
  PRIVATE PkgConfig::Liblo)

bearing_tests(play_tests bearing_play PkgConfig::Liblo)

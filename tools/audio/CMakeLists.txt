pkg_check_modules(Flac REQUIRED IMPORTED_TARGET GLOBAL flac)
pkg_check_modules(Pugixml REQUIRED IMPORTED_TARGET pugixml)
pkg_check_modules(SndFile REQUIRED IMPORTED_TARGET sndfile)
pkg_check_modules(WavPack REQUIRED IMPORTED_TARGET wavpack)

bearing_library(bearing_audio adm)
bearing_vectorise(adm/renderer.cpp channel_monitor.cpp sample_form.cpp)
target_link_libraries(bearing_audio
  PUBLIC bearing_convert bearing_load bearing_program_system PkgConfig::Flac
  PRIVATE PkgConfig::Pugixml PkgConfig::SndFile PkgConfig::WavPack)

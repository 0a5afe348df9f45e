pkg_check_modules(MySofa REQUIRED IMPORTED_TARGET GLOBAL libmysofa)
pkg_check_modules(Qhull REQUIRED IMPORTED_TARGET GLOBAL qhull_r)

bearing_library(bearing_decoder ogg scene render outputs)
bearing_vectorise(scene/decorrelator.cpp scene/scene_decoder.cpp render/bed_fit.cpp render/mixer.cpp
  outputs/hrir_set.cpp)
target_link_libraries(bearing_decoder PUBLIC bearing_codec PRIVATE PkgConfig::MySofa PkgConfig::Qhull)

# The built-in head, as 16-bit words for an array's initialiser.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS outputs/default_head.bin)
file(READ outputs/default_head.bin words HEX)
string(REGEX REPLACE "(..)(..)" "0x\\2\\1," words "${words}")
file(CONFIGURE OUTPUT default_head.inc CONTENT "${words}\n")
target_include_directories(bearing_decoder PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

bearing_tests(decoder_tests bearing_methods bearing_simulate)

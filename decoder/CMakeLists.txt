bearing_library(bearing_decoder timeline ogg scene render outputs NOT_STANDALONE outputs/mesh.cpp
  outputs/microphone_output.cpp outputs/pressure_matching.cpp outputs/sofa_head.cpp)
bearing_vectorise(scene/decorrelator.cpp scene/scene_decoder.cpp render/bed_fit.cpp render/mixer.cpp
  outputs/hrir_set.cpp)
target_link_libraries(bearing_decoder PUBLIC bearing_codec)
if(NOT BEARING_STANDALONE)
  bearing_dependency(Qhull qhull_r)
  target_link_libraries(bearing_decoder PRIVATE PkgConfig::Qhull)
endif()

# The built-in head, as an array's initialiser.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS outputs/default_head.bin)
file(READ outputs/default_head.bin bytes HEX)
string(REGEX REPLACE "(..)" "0x\\1," bytes "${bytes}")
file(CONFIGURE OUTPUT default_head.inc CONTENT "${bytes}\n")
target_include_directories(bearing_decoder PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

if(PROJECT_IS_TOP_LEVEL AND BEARING_STANDALONE)
  add_executable(standalone_decode example/decode.cpp)
  target_link_libraries(standalone_decode PRIVATE bearing_decoder)
endif()

bearing_tests(decoder_tests bearing_methods bearing_simulate)

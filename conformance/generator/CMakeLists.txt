file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(make_vectors ${sources})
target_link_libraries(make_vectors PRIVATE bearing_conformance bearing_encoder bearing_simulate)
target_compile_options(make_vectors PRIVATE -O0) # tables of strings are slow to optimise

bearing_library(bearing_conformance)
target_link_libraries(bearing_conformance PUBLIC bearing_measure bearing_files)

# The program looks for the vectors beside itself in a build folder, and else where they install.
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/vectors ${CMAKE_CURRENT_BINARY_DIR}/vectors SYMBOLIC)
include(GNUInstallDirs)
install(DIRECTORY vectors DESTINATION ${CMAKE_INSTALL_DATADIR}/bearing)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/format-spec DESTINATION ${CMAKE_INSTALL_DATADIR}/bearing)
file(RELATIVE_PATH installed_vectors
  ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/bearing/vectors)
set_source_files_properties(descriptor.cpp PROPERTIES
  COMPILE_DEFINITIONS BEARING_INSTALLED_VECTORS="${installed_vectors}")

if(BEARING_EXTRAS)
  add_subdirectory(generator)
endif()

if(BEARING_TESTS)
  bearing_tests(conformance_tests bearing_conformance bearing_simulate)
  target_compile_definitions(conformance_tests PRIVATE BEARING_SOURCE="${PROJECT_SOURCE_DIR}")
  bearing_python_tests(conformance_suite_tests OPENBLAS_NUM_THREADS=1)

  # Both decoders, on the vectors of every version and at every stage.
  set(program "${CMAKE_CROSSCOMPILING_EMULATOR} '$<TARGET_FILE:bearing>'")
  set(first_metadata "${program} info {input} --dump > {output}")
  set(first_transport "${program} decode {input} {output} --to transport")
  set(first_ambix "${program} decode {input} {output} --to ambix:3")
  set(first_seek "${first_ambix} --start {start}")
  set(second "OPENBLAS_NUM_THREADS=1 /usr/bin/python3 -B '${CMAKE_CURRENT_SOURCE_DIR}/second_decoder'")
  set(second_metadata "--stage metadata")
  set(second_transport "--stage transport")
  set(second_ambix "--stage ambix")
  set(second_seek "--start {start}")
  set(conform bearing conform --format-version 3)
  foreach(stage metadata transport ambix seek)
    add_test(NAME conform_${stage}
      COMMAND ${conform} --stage ${stage} --decoder "${first_${stage}}")
    set_tests_properties(conform_${stage} PROPERTIES LABELS vectors)
    add_test(NAME conform_second_${stage} COMMAND ${conform} --stage ${stage}
      --decoder "${second} {input} {output} ${second_${stage}}")
  endforeach()
endif()

bearing_dependency(MySofa libmysofa)

bearing_library(bearing_load)
target_link_libraries(bearing_load PUBLIC bearing_decoder bearing_text PRIVATE PkgConfig::MySofa)

if(BEARING_PROGRAM)
  set(need REQUIRED)
endif()
bearing_load_on_demand(bearing_load HDF5 ${need} hdf5)
if(NOT BEARING_HDF5_FOUND)
  set_source_files_properties(hdf5_sofa.cpp PROPERTIES HEADER_FILE_ONLY ON)
endif()
bearing_load_on_demand(bearing_load YAML ${need} yaml-0.1)

bearing_tests(load_tests bearing_load)

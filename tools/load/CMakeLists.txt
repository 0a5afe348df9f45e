# libhdf5 is opened only for the rare file that needs it. Linking it would load some thirty
# libraries at every start of the program.
pkg_check_modules(Hdf5 REQUIRED hdf5)
find_library(BEARING_HDF5_LIBRARY hdf5 HINTS ${Hdf5_LIBRARY_DIRS} REQUIRED)
file(REAL_PATH ${BEARING_HDF5_LIBRARY} hdf5_file)
cmake_path(GET hdf5_file FILENAME hdf5_name)
string(REGEX REPLACE "(\\.so\\.[0-9]+).*" "\\1" hdf5_name ${hdf5_name})

pkg_check_modules(MySofa REQUIRED IMPORTED_TARGET libmysofa)

bearing_library(bearing_load)
target_include_directories(bearing_load SYSTEM PRIVATE ${Hdf5_INCLUDE_DIRS})
target_compile_definitions(bearing_load PRIVATE BEARING_HDF5_NAME="${hdf5_name}")
target_link_libraries(bearing_load PUBLIC bearing_decoder bearing_text PRIVATE PkgConfig::MySofa)

bearing_tests(load_tests bearing_load)

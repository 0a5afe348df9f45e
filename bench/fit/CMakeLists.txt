find_package(CLI11 2.1 REQUIRED)
find_package(Threads REQUIRED)

add_library(bearing_fitting STATIC descent.cpp trials.cpp tuning_file.cpp)
target_link_libraries(bearing_fitting PUBLIC bearing_quality Threads::Threads)
target_compile_definitions(bearing_fitting PUBLIC
  BEARING_TUNING_FILE="${PROJECT_SOURCE_DIR}/encoder/model/tuning.h")

add_executable(bearing_fit main.cpp)
target_compile_options(bearing_fit PRIVATE -O0) # CLI11 is slow to optimise
target_link_libraries(bearing_fit PRIVATE bearing_fitting bearing_load CLI11::CLI11)

bearing_tests(fit_tests bearing_fitting)

# A project that builds bearing as a part of itself.
cmake_minimum_required(VERSION 3.25)
project(round_trip LANGUAGES C CXX)

include(FetchContent)
FetchContent_Declare(bearing GIT_REPOSITORY ${BEARING_URL} GIT_TAG ${BEARING_COMMIT})
FetchContent_MakeAvailable(bearing)

add_executable(round_trip round_trip.c)
target_link_libraries(round_trip PRIVATE bearing::bearing m)

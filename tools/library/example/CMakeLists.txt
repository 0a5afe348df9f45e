cmake_minimum_required(VERSION 3.25)
project(player LANGUAGES C)

find_package(bearing 1.0 REQUIRED)

add_executable(player player.c)
target_link_libraries(player PRIVATE bearing::decoder)

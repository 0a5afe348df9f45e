# Each subfolder is one library or program.
file(GLOB parts CONFIGURE_DEPENDS */CMakeLists.txt)
if(NOT BEARING_PROGRAM)
  list(FILTER parts INCLUDE REGEX "/(arrays|io|library|outputs|sofa)/CMakeLists.txt$")
endif()
foreach(part IN LISTS parts)
  cmake_path(GET part PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()

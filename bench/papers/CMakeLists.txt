# Each file is a program that reproduces a paper's result (docs/methods.md).
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_executable(paper_${name} ${source})
  target_link_libraries(paper_${name} PRIVATE bearing_load bearing_methods bearing_simulate)
endforeach()

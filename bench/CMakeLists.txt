# The report needs no more packages than the program, so it can always be asked for by name.
if(BEARING_EXTRAS OR BEARING_TESTS)
  add_subdirectory(quality)
else()
  add_subdirectory(quality EXCLUDE_FROM_ALL)
endif()

# These need no more packages than the program, so they can always be asked for by name.
if(BEARING_EXTRAS OR BEARING_TESTS)
  add_subdirectory(fit)
  add_subdirectory(papers)
  add_subdirectory(quality)
else()
  add_subdirectory(fit EXCLUDE_FROM_ALL)
  add_subdirectory(papers EXCLUDE_FROM_ALL)
  add_subdirectory(quality EXCLUDE_FROM_ALL)
endif()

if(BEARING_EXTRAS)
  add_subdirectory(speed)
endif()

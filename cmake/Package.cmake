# `cpack` in the build folder makes a Debian package of all that `cmake --install` installs.

include(GNUInstallDirs)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)
install(DIRECTORY docs/ TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The bearing project")
set(CPACK_PACKAGE_DESCRIPTION
  "Codes Ambisonic and microphone-array recordings as small Ogg Opus files, and
plays them on headphones or loudspeakers. This package has the program, the C
library with its header, the GStreamer plug-in and the Python module.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION sound)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libsdl2-2.0-0, libasound2, libjack-jackd2-0 | libjack0, \
libcairo2, libhdf5-103-1, libyaml-0-2, python3-numpy, gstreamer1.0-plugins-base")
if(BEARING_FFMPEG AND BEARING_AVFORMAT_VERSION MATCHES "^[0-9]+")
  string(APPEND CPACK_DEBIAN_PACKAGE_RECOMMENDS ", libavformat${CMAKE_MATCH_0}")
endif()
include(CPack)

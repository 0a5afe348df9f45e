set(BEARING_PYTHON_DIR lib/python3/dist-packages CACHE STRING "Where the Python module is installed")
install(DIRECTORY bearing DESTINATION ${BEARING_PYTHON_DIR} PATTERN __pycache__ EXCLUDE)

bearing_python_tests(python_tests BEARING_LIBRARY=$<TARGET_FILE:libbearing>)

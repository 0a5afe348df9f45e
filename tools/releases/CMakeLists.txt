if(BEARING_EXTRAS)
  bearing_python_tests(release_tests BEARING_LIBRARY=$<TARGET_FILE:libbearing>
    BEARING_MODULE=${PROJECT_SOURCE_DIR}/tools/python
    GST_PLUGIN_PATH=$<TARGET_FILE_DIR:gstbearing>
    GST_REGISTRY=${CMAKE_CURRENT_BINARY_DIR}/registry.bin)
endif()

# WebAssembly with SIMD, from Debian's clang, wasi-libc and libc++.
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_SYSTEM_PROCESSOR wasm32)
set(CMAKE_C_COMPILER clang-19)
set(CMAKE_CXX_COMPILER clang++-19)
set(CMAKE_C_COMPILER_TARGET wasm32-wasi)
set(CMAKE_CXX_COMPILER_TARGET wasm32-wasi)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)

# Every browser that has SIMD has the other two.
set(features "-msimd128 -mbulk-memory -mnontrapping-fptoint -mno-reference-types")
set(CMAKE_C_FLAGS_INIT "${features}")
set(CMAKE_CXX_FLAGS_INIT "${features} -fno-exceptions -fno-rtti")

# The system's archiver may be too old to index this clang's objects, and lld needs no index.
foreach(language C CXX)
  set(CMAKE_${language}_ARCHIVE_CREATE "ar qcS <TARGET> <OBJECTS>")
  set(CMAKE_${language}_ARCHIVE_FINISH "")
endforeach()

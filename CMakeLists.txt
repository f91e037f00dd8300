cmake_minimum_required(VERSION 3.18...4.0)
project(fptkc LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)

find_package(Threads REQUIRED)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

# native/NAME/module.cpp becomes fptkc._native.NAME. Every other source is plain C++ that knows
# nothing of Python; each module links the parts of it that it uses.
file(GLOB modules CONFIGURE_DEPENDS native/*/module.cpp)
file(GLOB sources CONFIGURE_DEPENDS native/*/*.cpp)
list(FILTER sources EXCLUDE REGEX "/module\\.cpp$")

add_library(kernels STATIC ${sources})
target_include_directories(kernels PUBLIC native)
target_compile_options(kernels PRIVATE -Wall -Wextra)
# Parsing these is most of the time that a small source takes.
target_precompile_headers(kernels PRIVATE <algorithm> <atomic> <bit> <chrono> <cmath> <functional>
  <memory> <numeric> <optional> <span> <stdexcept> <thread> <unordered_map> <vector>)
target_link_libraries(kernels PUBLIC Threads::Threads)

foreach(module ${modules})
  get_filename_component(folder ${module} DIRECTORY)
  get_filename_component(name ${folder} NAME)
  nanobind_add_module(${name} NOMINSIZE ${module})
  target_link_libraries(${name} PRIVATE kernels)
  install(TARGETS ${name} LIBRARY DESTINATION fptkc/_native)
endforeach()

# Record which sources the kernels were built from, for fptkc/_native/__init__.py to compare.
install(CODE "set(native [[${CMAKE_SOURCE_DIR}/native]])")
install(CODE "set(record [[${CMAKE_BINARY_DIR}/sources.sha256]])")
install(CODE [[
  file(GLOB_RECURSE names RELATIVE "${native}" "${native}/*.cpp" "${native}/*.hpp")
  list(FILTER names EXCLUDE REGEX "(^|/)[.]")
  file(WRITE "${record}" "")
  foreach(name ${names})
    file(SHA256 "${native}/${name}" digest)
    file(APPEND "${record}" "${digest}  ${name}\n")
  endforeach()
]])
install(FILES "${CMAKE_BINARY_DIR}/sources.sha256" DESTINATION fptkc/_native)

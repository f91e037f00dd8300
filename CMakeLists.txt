cmake_minimum_required(VERSION 3.26...4.0)
project(fptkc LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)

find_package(Threads REQUIRED)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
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
set(common_headers <algorithm> <atomic> <bit> <chrono> <cmath> <functional> <memory> <numeric>
  <optional> <span> <stdexcept> <thread> <unordered_map> <vector>)
target_precompile_headers(kernels PRIVATE ${common_headers})
target_link_libraries(kernels PUBLIC Threads::Threads)

foreach(module ${modules})
  get_filename_component(folder ${module} DIRECTORY)
  get_filename_component(name ${folder} NAME)
  nanobind_add_module(${name} NOMINSIZE STABLE_ABI ${module})
  target_link_libraries(${name} PRIVATE kernels)
  if(first_module AND NOT CMAKE_DISABLE_PRECOMPILE_HEADERS)
    target_precompile_headers(${name} REUSE_FROM ${first_module})
  else()
    target_precompile_headers(${name} PRIVATE <nanobind/nanobind.h> ${common_headers})
    set(first_module ${name})
  endif()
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

# Each module holds nanobind and its robin_map, so a wheel carries their notices. That of robin_map
# is the comment at the top of its header.
get_filename_component(nanobind_home "${nanobind_DIR}" DIRECTORY)
file(GLOB_RECURSE nanobind_notice "${nanobind_home}-*.dist-info/LICENSE")
if(SKBUILD_METADATA_DIR AND nanobind_notice)
  file(READ "${nanobind_home}/ext/robin_map/include/tsl/robin_map.h" header)
  string(REGEX MATCH "MIT License.*SOFTWARE[.]\n" notice "${header}")
  string(REGEX REPLACE "\n [*] ?" "\n" notice "${notice}")
  file(WRITE "${CMAKE_BINARY_DIR}/LICENSE.robin_map" "${notice}")
  set(licenses "${SKBUILD_METADATA_DIR}/licenses")
  install(FILES "${CMAKE_BINARY_DIR}/LICENSE.robin_map" DESTINATION "${licenses}")
  install(FILES "${nanobind_notice}" DESTINATION "${licenses}" RENAME LICENSE.nanobind)
endif()

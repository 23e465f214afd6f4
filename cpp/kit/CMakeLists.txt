# The root of the project that `mdvsvm export --cpp` writes. It builds only there, where the core
# and the generated constants lie beside it.
cmake_minimum_required(VERSION 3.18)
file(STRINGS generated/version.txt version)
project(mdvsvm VERSION ${version} LANGUAGES CXX)

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" is_top_level)
option(MDVSVM_PROGRAMS "Build mdvsvm-qpmap, the x265 example and the tests" ${is_top_level})
option(MDVSVM_INSTALL "Add the rules that install the library for find_package" ${is_top_level})
if(is_top_level AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

include(GNUInstallDirs)
include(host/host.cmake)

add_library(mdvsvm STATIC generated/exported.cpp)
add_library(mdvsvm::mdvsvm ALIAS mdvsvm)
mdvsvm_add_host(mdvsvm map loop shapes suppression)
target_include_directories(mdvsvm PUBLIC
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
  "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")

if(MDVSVM_PROGRAMS)
  add_library(mdvsvm-support STATIC programs/output.cpp programs/program.cpp programs/y4m.cpp)
  target_include_directories(mdvsvm-support PUBLIC programs)
  target_link_libraries(mdvsvm-support PUBLIC mdvsvm)

  add_executable(mdvsvm-qpmap programs/qpmap.cpp)
  target_link_libraries(mdvsvm-qpmap PRIVATE mdvsvm-support)

  find_path(X265_INCLUDE_DIR x265.h)
  find_library(X265_LIBRARY x265)
  if(X265_INCLUDE_DIR AND X265_LIBRARY)
    add_executable(mdvsvm-x265 programs/x265_example.cpp)
    target_include_directories(mdvsvm-x265 SYSTEM PRIVATE "${X265_INCLUDE_DIR}")
    target_link_libraries(mdvsvm-x265 PRIVATE mdvsvm-support "${X265_LIBRARY}" ${CMAKE_DL_LIBS})
  else()
    message(STATUS "libx265 was not found, so the example mdvsvm-x265 is left out")
  endif()

  enable_testing()
  add_executable(mdvsvm-check tests/check.cpp)
  target_link_libraries(mdvsvm-check PRIVATE mdvsvm-support)
  foreach(vector 8bit 10bit 16bit)
    add_test(NAME mdvsvm-${vector}
      COMMAND mdvsvm-check "${PROJECT_SOURCE_DIR}/tests/vectors/${vector}")
  endforeach()
  foreach(part loop shapes)
    add_executable(mdvsvm-check-${part} tests/check_${part}.cpp)
    target_link_libraries(mdvsvm-check-${part} PRIVATE mdvsvm)
    add_test(NAME mdvsvm-${part} COMMAND mdvsvm-check-${part})
  endforeach()
endif()

if(MDVSVM_INSTALL)
  include(CMakePackageConfigHelpers)
  set(package "${CMAKE_INSTALL_LIBDIR}/cmake/mdvsvm")
  # The headers only gain, so a release serves whoever asks for an earlier one.
  write_basic_package_version_file(mdvsvm-config-version.cmake COMPATIBILITY AnyNewerVersion)
  install(TARGETS mdvsvm EXPORT mdvsvm-targets)
  install(EXPORT mdvsvm-targets NAMESPACE mdvsvm:: DESTINATION "${package}")
  install(FILES cmake/mdvsvm-config.cmake "${PROJECT_BINARY_DIR}/mdvsvm-config-version.cmake"
    DESTINATION "${package}")
  install(DIRECTORY include/ TYPE INCLUDE)
  install(FILES LICENSE scaling_lists.txt DESTINATION "${CMAKE_INSTALL_DATADIR}/mdvsvm" OPTIONAL)
  if(MDVSVM_PROGRAMS)
    install(TARGETS mdvsvm-qpmap)
  endif()
endif()

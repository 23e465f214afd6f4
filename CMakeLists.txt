# Builds the Python module. Encoder builds use the project that `mdvsvm export --cpp` writes.
cmake_minimum_required(VERSION 3.18)
project(mdvsvm LANGUAGES CXX)

option(MDVSVM_WERROR "Treat compiler warnings as errors" OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module
  ${SKBUILD_SABI_COMPONENT})
find_package(nanobind CONFIG REQUIRED)
include(cpp/core/core.cmake)

nanobind_add_module(_core STABLE_ABI NOMINSIZE NB_SUPPRESS_WARNINGS
  cpp/bindings/module.cpp
  cpp/bindings/analysis.cpp
  cpp/bindings/jnd.cpp
  cpp/bindings/load.cpp
  cpp/bindings/metrics.cpp)
mdvsvm_add_loader(_core)
mdvsvm_add_analysis(_core)
mdvsvm_add_jnd(_core)
mdvsvm_add_paths(_core metrics/entry.h MetricKernels)
if(MDVSVM_WERROR)
  target_compile_options(_core PRIVATE -Wall -Wextra -Wshadow -Werror)
endif()

install(TARGETS _core LIBRARY DESTINATION mdvsvm)
# An editable install reads these from the checkout.
if(NOT SKBUILD_STATE STREQUAL "editable")
  install(DIRECTORY cpp data labeling models DESTINATION mdvsvm/shipped PATTERN ".*" EXCLUDE)
  install(FILES LICENSE DESTINATION mdvsvm/shipped)
endif()

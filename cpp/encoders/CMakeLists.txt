# The root of the folder that `mdvsvm integrate` puts into an encoder's source. It builds only
# there, where the core lies beside it.
cmake_minimum_required(VERSION 3.18)
project(mdvsvm LANGUAGES CXX)

include(host/host.cmake)

# `integrate` names there the parts that this encoder's adapter uses.
file(STRINGS parts.txt parts)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS parts.txt)

file(GLOB adapter CONFIGURE_DEPENDS encoders/*.cpp)
add_library(mdvsvm-objects OBJECT ${adapter})
# One program may load several encoders, each with a kit of its own.
set_target_properties(mdvsvm-objects PROPERTIES CXX_VISIBILITY_PRESET hidden)
mdvsvm_add_host(mdvsvm-objects ${parts})
add_library(mdvsvm STATIC EXCLUDE_FROM_ALL $<TARGET_OBJECTS:mdvsvm-objects>)

# Puts the objects into those of the given targets that exist, so that nothing more must be linked.
function(mdvsvm_add_to)
  get_property(link_options GLOBAL PROPERTY mdvsvm_onnxruntime_options)
  foreach(target IN LISTS ARGN)
    if(TARGET ${target})
      target_sources(${target} PRIVATE $<TARGET_OBJECTS:mdvsvm-objects>)
      target_link_options(${target} PUBLIC ${link_options})
    endif()
  endforeach()
endfunction()

# Appends the C++ library to a list of linker flags, for the users of a static library in C.
function(mdvsvm_append_runtime flags)
  list(FILTER CMAKE_CXX_IMPLICIT_LINK_LIBRARIES INCLUDE REGEX "^(std)?c[+][+]$")
  list(TRANSFORM CMAKE_CXX_IMPLICIT_LINK_LIBRARIES PREPEND -l)
  set(${flags} ${${flags}} ${CMAKE_CXX_IMPLICIT_LINK_LIBRARIES} PARENT_SCOPE)
endfunction()

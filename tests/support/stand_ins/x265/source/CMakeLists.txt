cmake_minimum_required(VERSION 3.18)
project(stand_in CXX)
set(X265_BUILD 216)
add_definitions(-std=gnu++98 -ffast-math -fno-exceptions
  -Wall -Wextra -Wshadow -Werror -Wno-long-long)
include_directories(common)
add_library(x265-static STATIC
  encoder/encoder.cpp encoder/frameencoder.cpp encoder/slicetype.cpp
  encoder/api.cpp encoder/ratecontrol.cpp encoder/search.cpp common/param.cpp common/quant.cpp)
add_executable(cli abrEncApp.cpp x265cli.cpp)
set_target_properties(cli PROPERTIES OUTPUT_NAME stand-in)
target_link_libraries(cli x265-static pthread)
foreach(name IN LISTS PRETEND)
  set(${name} 1)
endforeach()

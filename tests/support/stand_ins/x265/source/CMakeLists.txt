cmake_minimum_required(VERSION 3.18)
project(stand_in CXX)
set(X265_BUILD 216)
add_definitions(-std=gnu++98 -ffast-math -fno-exceptions
  -Wall -Wextra -Wshadow -Werror -Wno-long-long)
include_directories(common)
add_library(x265-static STATIC
  encoder/encoder.cpp encoder/frameencoder.cpp encoder/slicetype.cpp
  encoder/search.cpp common/quant.cpp)
add_executable(stand-in encoder/api.cpp)
target_link_libraries(stand-in x265-static pthread)

# Read at the end of x265's own CMakeLists.txt. The kit gets none of x265's compiler flags, but it
# must follow the options that hold for all that is linked together.
if(ENABLE_CET AND CC_HAS_CET_FLAG)
  target_compile_options(mdvsvm-objects PRIVATE -fcf-protection=full)
endif()
if(MSVC AND STATIC_LINK_CRT)
  target_compile_options(mdvsvm-objects PRIVATE $<$<CONFIG:Release>:/MT>)
endif()
# There the program is made of the library's objects, and does not link it.
if(XCODE)
  mdvsvm_add_to(cli)
endif()

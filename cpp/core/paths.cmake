include(CheckCXXCompilerFlag)
include(CheckCXXSourceCompiles)

# Compiles `header` once for each path that the compiler can build, into `target`. The header must
# define a constant k<table> of the type `table`; kernels_for<table>() then picks one at run time.
function(mdvsvm_add_paths target header table)
  set(paths PORTABLE)
  if(MSVC)
    # The plans of lines are worked out at compile time, which takes many steps.
    target_compile_options(${target} PRIVATE /fp:precise /permissive- /constexpr:steps10000000)
  else()
    # The paths agree to the bit only if the compiler neither fuses nor reorders arithmetic.
    target_compile_options(${target} PRIVATE -fno-fast-math -ffp-contract=off)
    # Clang warns of each loop that it leaves rolled, which costs only speed.
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:Clang,AppleClang>:-Wno-pass-failed>)
    check_cxx_source_compiles("
      #if !defined(__x86_64__) && !defined(__aarch64__)
      #error
      #endif
      int main() {}" MDVSVM_BUILDS_VECTOR128)
    check_cxx_source_compiles("
      #include <immintrin.h>
      int main() { return __builtin_cpu_supports(\"avx2\"); }" MDVSVM_BUILDS_AVX2)
    check_cxx_source_compiles("
      #if !defined(__x86_64__) || defined(_WIN32) // where GCC does not align such vectors
      #error
      #endif
      int main() { return __builtin_cpu_supports(\"avx512vnni\"); }" MDVSVM_BUILDS_AVX512)
    foreach(path VECTOR128 AVX2)
      if(MDVSVM_BUILDS_${path})
        list(APPEND paths ${path})
      endif()
    endforeach()
    if(MDVSVM_BUILDS_AVX512 AND table STREQUAL "Kernels")
      list(APPEND paths AVX512)
    endif()
  endif()

  set(lanes_PORTABLE 1)
  set(lanes_VECTOR128 4)
  set(lanes_AVX2 8)
  set(lanes_AVX512 16)
  set(options_AVX2 -mavx2)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND table STREQUAL "Kernels")
    # Analysis takes a twentieth longer if GCC regroups its long sums of whole numbers.
    list(APPEND options_AVX2 -fno-tree-reassoc)
  endif()
  if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # GCC takes Windows' stack for aligned to 32 bytes, which it is not.
    check_cxx_compiler_flag(-Wa,-muse-unaligned-vector-move MDVSVM_MOVES_UNALIGNED)
    if(MDVSVM_MOVES_UNALIGNED)
      list(APPEND options_AVX2 -Wa,-muse-unaligned-vector-move)
    else()
      list(REMOVE_ITEM paths AVX2)
    endif()
  endif()
  set(options_AVX512 -mavx512bw -mavx512dq -mavx512vl -mavx512vnni)
  foreach(path IN LISTS paths)
    set(lanes ${lanes_${path}})
    set(source "${CMAKE_CURRENT_BINARY_DIR}/paths/${table}_${path}.cpp")
    configure_file("${CMAKE_CURRENT_FUNCTION_LIST_DIR}/path.cpp.in" "${source}" @ONLY)
    target_sources(${target} PRIVATE "${source}")
    target_compile_definitions(${target} PRIVATE MDVSVM_HAS_${path})
    set_source_files_properties("${source}" PROPERTIES COMPILE_OPTIONS "${options_${path}}")
  endforeach()
endfunction()

# Adds the in-loop kernels to a `target` that has the loader.
function(mdvsvm_add_loop target)
  target_sources(${target} PRIVATE "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/loop.cpp")
  mdvsvm_add_paths(${target} loop/entry.h LoopKernels)
endfunction()

# Adds those for rectangular blocks to a `target` that has the others.
function(mdvsvm_add_shapes target)
  target_sources(${target} PRIVATE "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/shapes.cpp")
  mdvsvm_add_paths(${target} loop/shapes_entry.h ShapeKernels)
endfunction()

include("${CMAKE_CURRENT_LIST_DIR}/paths.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/../load/onnxruntime.cmake")

function(mdvsvm_add_sources target folder)
  get_filename_component(path "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../${folder}" ABSOLUTE)
  list(TRANSFORM ARGN PREPEND "${path}/" OUTPUT_VARIABLE sources)
  target_sources(${target} PRIVATE ${sources})
endfunction()

# Settings and the load folder, which every other part needs.
function(mdvsvm_add_loader target)
  mdvsvm_add_sources(${target} config config.cpp generated/slots.cpp)
  mdvsvm_add_sources(${target} core paths.cpp status.cpp)
  mdvsvm_add_sources(${target} load
    bundle.cpp classifier.cpp lists.cpp onnx.cpp session.cpp settings.cpp svm_graph.cpp)
  mdvsvm_add_onnxruntime(${target})
  find_package(Threads REQUIRED)
  target_link_libraries(${target} PRIVATE Threads::Threads)
  set_target_properties(${target} PROPERTIES
    CXX_STANDARD 17 CXX_STANDARD_REQUIRED ON POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${target} PRIVATE
    "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/.." "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../include")
endfunction()

function(mdvsvm_add_analysis target)
  mdvsvm_add_sources(${target} core
    analyzer.cpp bars.cpp centring.cpp queries.cpp rules.cpp workers.cpp)
  mdvsvm_add_paths(${target} core/kernels/entry.h Kernels)
  mdvsvm_add_paths(${target} jnd/entry.h JndKernels) # for jnd_strength
endfunction()

function(mdvsvm_add_jnd target)
  mdvsvm_add_sources(${target} jnd edges.cpp motion.cpp thresholds.cpp tools.cpp transform.cpp)
  mdvsvm_add_paths(${target} jnd/entry.h JndKernels)
endfunction()

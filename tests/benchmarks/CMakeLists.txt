# `cmake --build build --target benchmark_NAME` builds and runs each of these.
foreach(name faults multirate own_ways race scale solvers threads)
    add_executable(${name} EXCLUDE_FROM_ALL ${name}.cpp)
    target_link_libraries(${name} PRIVATE test_support)
    add_custom_target(benchmark_${name} COMMAND ${name} USES_TERMINAL)
    add_dependencies(benchmark_${name} stampede plugins)
endforeach()
target_link_libraries(faults PRIVATE core_library)
target_sources(own_ways PRIVATE ${PROJECT_SOURCE_DIR}/plugins/solvers/klu/plan.cpp)
target_link_libraries(own_ways PRIVATE core_support ${KLU_LIBRARY} -fopenmp)
target_compile_options(own_ways PRIVATE -O2 -fopenmp -ffp-contract=fast)

add_custom_target(benchmark_monte_carlo
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/monte_carlo $<TARGET_FILE:stampede> USES_TERMINAL)
add_dependencies(benchmark_monte_carlo stampede plugins)

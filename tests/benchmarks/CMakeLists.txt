add_executable(fault_speed EXCLUDE_FROM_ALL fault_speed.cpp)
target_link_libraries(fault_speed PRIVATE test_support core_analysis)

# `cmake --build build --target benchmark_NAME` builds and runs each of these.
foreach(name multirate race scale threads)
    add_executable(${name} EXCLUDE_FROM_ALL ${name}.cpp)
    target_link_libraries(${name} PRIVATE test_support)
    add_custom_target(benchmark_${name} COMMAND ${name} USES_TERMINAL)
    add_dependencies(benchmark_${name} stampede plugins)
endforeach()

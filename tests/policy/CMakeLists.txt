target_sources(test_policy PRIVATE ${PROJECT_SOURCE_DIR}/plugins/integrators/compound-fast/efficiency.cpp)

foreach(fixture helpless stubborn)
    stampede_add_plugin(${fixture} fixtures/${fixture}.cpp)
    set_target_properties(${fixture} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/fixtures)
    add_dependencies(test_policy ${fixture})
endforeach()

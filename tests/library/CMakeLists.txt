target_link_libraries(test_library PRIVATE libstampede)

foreach(fixture chatty shooting)
    stampede_add_plugin(${fixture} fixtures/${fixture}.cpp)
    set_target_properties(${fixture} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/fixtures)
    add_dependencies(test_library ${fixture})
endforeach()

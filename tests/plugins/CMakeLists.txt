# A third party's device, in a folder of its own.
stampede_add_plugin(cubic fixtures/cubic.cpp)
set_target_properties(cubic PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/cubic)
add_dependencies(test_plugins cubic)

# The tests build these for themselves. This lets editors and clang-tidy see them too.
file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/sdk/examples/*/*.c*)
add_library(examples OBJECT EXCLUDE_FROM_ALL ${examples} fixtures/plain.c)
target_link_libraries(examples PRIVATE Stampede::sdk)

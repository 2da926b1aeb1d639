find_package(CLI11 REQUIRED)

stampede_add_stage(tools check core_library)
stampede_add_stage(tools compare core_library)
stampede_add_stage(tools verify core_library)
stampede_add_stage(tools campaign core_library)
stampede_add_stage(tools cli tools_campaign tools_check tools_compare tools_verify CLI11::CLI11
    nlohmann_json::nlohmann_json)

set_source_files_properties(cli/command_line.cpp PROPERTIES
    COMPILE_DEFINITIONS STAMPEDE_VERSION="${PROJECT_VERSION}" COMPILE_OPTIONS -O1)
# A cross-check takes the first of these single-rate methods that the run has not used, and that gets through.
# bdf is last: on the tanks that get radau5, it drifts more than the run that it would check.
set_source_files_properties(compare/cross_check.cpp PROPERTIES
    COMPILE_DEFINITIONS "STAMPEDE_CHECKING_METHODS=\"radau5 radau7 bdf\"")
include(cli/embed_examples.cmake)
add_subdirectory(mpi)

add_executable(stampede cli/main.cpp)
target_link_libraries(stampede PRIVATE tools_cli)
target_link_options(stampede PRIVATE LINKER:--as-needed)
set_target_properties(stampede PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_dependencies(stampede libstampede)
if(TARGET mpi_cluster)
    add_dependencies(stampede mpi_cluster)
endif()
install(TARGETS stampede RUNTIME DESTINATION bin)

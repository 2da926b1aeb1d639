target_link_libraries(test_campaign PRIVATE tools_campaign)

# Without MPI, the test of equal results leaves out its case with two ranks.
set(launcher "")
set(version "")
if(TARGET mpi_cluster AND MPIEXEC_EXECUTABLE)
    add_dependencies(test_campaign mpi_cluster)
    set(launcher ${MPIEXEC_EXECUTABLE})
    execute_process(COMMAND ${launcher} --version OUTPUT_VARIABLE version ERROR_QUIET)
endif()
string(REGEX MATCH "Open" open_mpi "${version}")
target_compile_definitions(test_campaign PRIVATE MPIEXEC="${launcher}" OPEN_MPI=$<BOOL:${open_mpi}>)

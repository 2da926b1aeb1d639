# The program loads this module only when it is started by mpirun.
option(STAMPEDE_MPI "Run campaigns under mpirun, if MPI is found" ON)
if(STAMPEDE_MPI)
    set(MPI_CXX_SKIP_MPICXX ON)
    find_package(MPI COMPONENTS CXX)
endif()
target_compile_definitions(tools_campaign PRIVATE STAMPEDE_MPI_MODULE="lib/stampede/mpi.so")
if(NOT MPI_CXX_FOUND)
    return()
endif()

add_library(mpi_cluster MODULE mpi_cluster.cpp)
target_include_directories(mpi_cluster PRIVATE ..)
target_link_libraries(mpi_cluster PRIVATE MPI::MPI_CXX)
set_target_properties(mpi_cluster PROPERTIES
    PREFIX "" OUTPUT_NAME mpi LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/stampede)
install(TARGETS mpi_cluster LIBRARY DESTINATION lib/stampede)

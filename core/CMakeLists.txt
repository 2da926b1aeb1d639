find_package(Boost 1.74 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)
find_package(yaml-cpp REQUIRED)

# stampede_add_stage(FOLDER LIBRARY...): one library for each folder. Each uses only those above it here.
function(stampede_add_stage folder)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp ${folder}/*.hpp)
    list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
    add_library(core_${folder} STATIC ${sources})
    set_target_properties(core_${folder} PROPERTIES LINKER_LANGUAGE CXX)
    target_include_directories(core_${folder} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
    target_link_libraries(core_${folder} PUBLIC ${ARGN})
endfunction()

stampede_add_stage(support Stampede::sdk fmt::fmt)
stampede_add_stage(plugins core_support Boost::headers ${CMAKE_DL_LIBS})
stampede_add_stage(netlist core_plugins yaml-cpp)
stampede_add_stage(results core_support nlohmann_json::nlohmann_json)
stampede_add_stage(equations core_netlist Threads::Threads)
stampede_add_stage(solve core_equations)
stampede_add_stage(stepping core_solve core_results)
stampede_add_stage(analysis core_stepping)
stampede_add_stage(compare core_analysis)
stampede_add_stage(verify core_analysis)
stampede_add_stage(campaign core_analysis Threads::Threads ${CMAKE_DL_LIBS})
stampede_add_stage(cli core_campaign core_compare core_verify CLI11::CLI11)

# Loops over unknowns are to be vectorised at any optimising level.
foreach(stage core_equations core_solve)
    target_compile_options(${stage} PRIVATE -fopenmp-simd $<$<CXX_COMPILER_ID:GNU>:-fvect-cost-model=dynamic>)
endforeach()
target_compile_definitions(core_plugins PRIVATE BOOST_DLL_USE_STD_FS STAMPEDE_PLUGIN_DIR="${STAMPEDE_PLUGIN_DIR}")
set_source_files_properties(cli/command_line.cpp PROPERTIES
    COMPILE_DEFINITIONS STAMPEDE_VERSION="${PROJECT_VERSION}" COMPILE_OPTIONS -O1)
include(results/pictures/assets.cmake)
include(cli/embed_examples.cmake)
set_source_files_properties(campaign/campaign.cpp PROPERTIES COMPILE_DEFINITIONS STAMPEDE_VERSION="${PROJECT_VERSION}")
add_subdirectory(mpi)

add_executable(stampede cli/main.cpp)
target_link_libraries(stampede PRIVATE core_cli)
target_link_options(stampede PRIVATE LINKER:--as-needed)
set_target_properties(stampede PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
if(TARGET mpi_machines)
    add_dependencies(stampede mpi_machines)
endif()
install(TARGETS stampede RUNTIME DESTINATION bin)

# The core knows no plugin; these are what it asks for when the user names none.
target_compile_definitions(core_equations PRIVATE
    STAMPEDE_DEFAULT_METHOD="auto" STAMPEDE_DEFAULT_CONTROLLER="elementary" STAMPEDE_DEFAULT_SOLVER="klu")
# A cross-check takes the first of these single-rate methods that the run has not used, and that gets through.
# bdf is last: on the tanks that get radau5, it drifts more than the run that it would check.
set_source_files_properties(compare/cross_check.cpp PROPERTIES
    COMPILE_DEFINITIONS "STAMPEDE_CHECKING_METHODS=\"radau5 radau7 bdf\"")

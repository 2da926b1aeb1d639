find_package(Boost 1.74 REQUIRED)
find_package(yaml-cpp REQUIRED)

# stampede_add_stage(GROUP FOLDER LIBRARY...): the library GROUP_FOLDER, of that folder's sources.
function(stampede_add_stage group folder)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp ${folder}/*.hpp)
    list(FILTER sources EXCLUDE REGEX "/(main|c_api|stored_results)\\.cpp$")
    add_library(${group}_${folder} STATIC ${sources})
    set_target_properties(${group}_${folder} PROPERTIES
        POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
    target_include_directories(${group}_${folder} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
    target_link_libraries(${group}_${folder} PUBLIC ${ARGN})
endfunction()

# Each uses only those above it here.
stampede_add_stage(core support Stampede::sdk fmt::fmt Threads::Threads)
stampede_add_stage(core host core_support Boost::headers ${CMAKE_DL_LIBS})
stampede_add_stage(core circuit core_host)
stampede_add_stage(core netlist core_circuit yaml-cpp)
stampede_add_stage(core equations core_circuit)
stampede_add_stage(core solve core_equations)
stampede_add_stage(core stepping core_solve)
stampede_add_stage(core library core_stepping core_netlist)

# Programs in this tree link the stages themselves, which spares each run the loading of a library.
add_library(libstampede SHARED library/c_api.cpp library/stored_results.cpp)
target_link_libraries(libstampede PRIVATE core_library)
target_compile_definitions(libstampede PRIVATE STAMPEDE_VERSION="${PROJECT_VERSION}")
target_link_options(libstampede PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/library/exports.map
    LINKER:--as-needed)
set_target_properties(libstampede PROPERTIES OUTPUT_NAME stampede SOVERSION 1 CXX_VISIBILITY_PRESET hidden
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
install(TARGETS libstampede LIBRARY DESTINATION lib COMPONENT library)

# Loops over unknowns are to be vectorised at any optimising level.
foreach(stage core_equations core_solve)
    target_compile_options(${stage} PRIVATE -fopenmp-simd $<$<CXX_COMPILER_ID:GNU>:-fvect-cost-model=dynamic>)
endforeach()

# The core knows no plugin; these are what it asks for when the user names none.
target_compile_definitions(core_host PRIVATE BOOST_DLL_USE_STD_FS STAMPEDE_PLUGIN_DIR="${STAMPEDE_PLUGIN_DIR}"
    STAMPEDE_DEFAULT_METHOD="auto" STAMPEDE_DEFAULT_CONTROLLER="elementary" STAMPEDE_DEFAULT_SOLVER="klu")

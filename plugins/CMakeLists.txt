# A plugin is KIND/NAME.cpp, or a folder KIND/NAME of sources.
add_custom_target(plugins)
foreach(kind devices integrators controllers partitioners solvers analyses writers)
    file(GLOB entries CONFIGURE_DEPENDS ${kind}/*)
    foreach(entry ${entries})
        cmake_path(GET entry STEM name)
        if(IS_DIRECTORY ${entry})
            file(GLOB entry CONFIGURE_DEPENDS ${entry}/*.cpp)
        endif()
        stampede_add_plugin(${name} ${entry})
        set_target_properties(${name} PROPERTIES
            LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${STAMPEDE_PLUGIN_DIR}/${kind})
        # These checks keep each temporary of a kernel in memory, and one device then compiles for many minutes.
        if(STAMPEDE_SANITIZE AND kind STREQUAL devices)
            target_compile_options(${name} PRIVATE -fno-sanitize-address-use-after-scope
                -fno-sanitize=null,pointer-overflow,object-size,alignment)
        endif()
        install(TARGETS ${name} LIBRARY DESTINATION ${STAMPEDE_PLUGIN_DIR}/${kind} COMPONENT library)
        add_dependencies(plugins ${name})
    endforeach()
endforeach()

find_package(Eigen3 3.4 REQUIRED NO_MODULE)
target_link_libraries(pz PRIVATE Eigen3::Eigen)
target_link_libraries(gbdf PRIVATE Eigen3::Eigen)

foreach(writer raw csv html svg)
    target_link_libraries(${writer} PRIVATE fmt::fmt)
endforeach()
target_link_libraries(html PRIVATE nlohmann_json::nlohmann_json)
include(writers/html/assets.cmake)

find_library(CAMD_LIBRARY camd REQUIRED)
find_library(METIS_LIBRARY metis REQUIRED)
target_link_libraries(schur PRIVATE ${CAMD_LIBRARY})
target_link_libraries(graph PRIVATE ${METIS_LIBRARY})
find_library(KLU_LIBRARY klu REQUIRED)
target_link_libraries(klu PRIVATE ${KLU_LIBRARY})

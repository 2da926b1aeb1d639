# The SDK's examples, built against the kept headers of version 1 and not the current ones.
file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/sdk/examples/*/*.c*)
foreach(source ${examples})
    cmake_path(GET source STEM name)
    add_library(abi1_${name} MODULE ${source})
    target_include_directories(abi1_${name} PRIVATE abi1)
    target_link_libraries(abi1_${name} PRIVATE m)
    target_compile_options(abi1_${name} PRIVATE -O1)
    set_target_properties(abi1_${name} PROPERTIES PREFIX "" OUTPUT_NAME ${name} EXPORT_COMPILE_COMMANDS OFF
        CXX_VISIBILITY_PRESET hidden LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/abi1)
    add_dependencies(test_compatibility abi1_${name})
endforeach()

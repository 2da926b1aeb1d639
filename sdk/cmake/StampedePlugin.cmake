# stampede_add_plugin(NAME SOURCE...) builds NAME.so, which exports one symbol and links nothing of the core.
# It is optimised unless the project has a build type, or an -O of its own in its flags.
function(stampede_add_plugin name)
    add_library(${name} MODULE ${ARGN})
    target_link_libraries(${name} PRIVATE Stampede::sdk m)
    set_target_properties(${name} PROPERTIES
        PREFIX ""
        C_VISIBILITY_PRESET hidden
        CXX_VISIBILITY_PRESET hidden
        VISIBILITY_INLINES_HIDDEN ON)
    if(NOT "${CMAKE_C_FLAGS} ${CMAKE_CXX_FLAGS}" MATCHES "(^| )-O")
        target_compile_options(${name} BEFORE PRIVATE $<$<CONFIG:>:-O2>)
    endif()
    # A model is compiled for each vector width, and one mistake in it would be told for each.
    target_compile_options(${name} PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-ftemplate-backtrace-limit=1>
        $<$<COMPILE_LANG_AND_ID:CXX,GNU>:-fmax-errors=1> $<$<COMPILE_LANG_AND_ID:CXX,Clang>:-ferror-limit=1>)
    # Loops over unknowns are to be vectorised, and a * b + c fused, at any optimising level.
    target_compile_options(${name} PRIVATE -fno-math-errno -ffp-contract=fast
        $<$<CXX_COMPILER_ID:GNU>:-fvect-cost-model=dynamic>)
    # With fewer segments a library loads sooner, and reading SPICE loads every device's.
    target_link_options(${name} PRIVATE LINKER:-z,noseparate-code
        LINKER:--version-script=${CMAKE_CURRENT_FUNCTION_LIST_DIR}/plugin.map LINKER:--as-needed)
endfunction()

# stampede_test_plugin(NAME CIRCUIT) adds two tests: that the plugin passes `stampede verify`, and that the
# circuit runs with it.
function(stampede_test_plugin name circuit)
    if(TARGET Stampede::stampede)
        set(STAMPEDE_PROGRAM Stampede::stampede)
    else()
        find_program(STAMPEDE_PROGRAM stampede HINTS ${Stampede_DIR}/../../../bin)
    endif()
    add_test(NAME ${name}_verify COMMAND ${STAMPEDE_PROGRAM} verify $<TARGET_FILE:${name}>)
    add_test(NAME ${name}_circuit COMMAND ${STAMPEDE_PROGRAM} run ${CMAKE_CURRENT_SOURCE_DIR}/${circuit}
        --plugin-path $<TARGET_FILE_DIR:${name}>)
endfunction()

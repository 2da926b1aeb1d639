option(STAMPEDE_FUZZ "Build libFuzzer targets for the readers (needs clang)" OFF)
if(NOT STAMPEDE_FUZZ)
    # Compiled all the same, so that they keep up with the readers.
    add_library(fuzz_targets OBJECT spice.cpp yaml.cpp expression.cpp harness.cpp)
    target_link_libraries(fuzz_targets PRIVATE core_library)
    target_compile_definitions(fuzz_targets PRIVATE PLUGIN_FOLDER="" FILE_FOLDER="")
    return()
endif()

set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
foreach(stage core_support core_host core_circuit core_netlist)
    target_compile_options(${stage} PUBLIC ${sanitizers} -fsanitize=fuzzer-no-link -O1 -gline-tables-only)
    target_compile_definitions(${stage} PUBLIC _GLIBCXX_ASSERTIONS)
    target_link_options(${stage} PUBLIC ${sanitizers})
endforeach()

add_library(fuzz_harness STATIC harness.cpp)
target_link_libraries(fuzz_harness PUBLIC core_netlist)
target_compile_definitions(fuzz_harness PRIVATE
    PLUGIN_FOLDER="${PROJECT_BINARY_DIR}/${STAMPEDE_PLUGIN_DIR}"
    FILE_FOLDER="${PROJECT_SOURCE_DIR}/tests/compatibility/format1/parts")

foreach(reader spice yaml expression)
    add_executable(fuzz_${reader} ${reader}.cpp)
    target_link_libraries(fuzz_${reader} PRIVATE fuzz_harness)
    target_link_options(fuzz_${reader} PRIVATE -fsanitize=fuzzer)
endforeach()

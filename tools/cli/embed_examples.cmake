# `stampede new` copies the SDK's examples, which this builds into the program as {example, file, text}.
file(GLOB example_files CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/sdk/examples
    ${PROJECT_SOURCE_DIR}/sdk/examples/*/*.c* ${PROJECT_SOURCE_DIR}/sdk/examples/*/*.txt
    ${PROJECT_SOURCE_DIR}/sdk/examples/*/*.yaml)
set(example_table "")
foreach(file ${example_files})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/sdk/examples/${file})
    file(READ ${PROJECT_SOURCE_DIR}/sdk/examples/${file} text)
    string(REPLACE "/" "\", \"" names ${file})
    string(APPEND example_table "{\"${names}\", R\"example(${text})example\"},\n")
endforeach()
file(CONFIGURE OUTPUT examples/examples.inc CONTENT "@example_table@" @ONLY)
set_source_files_properties(cli/new_command.cpp PROPERTIES
    INCLUDE_DIRECTORIES ${CMAKE_CURRENT_BINARY_DIR}/examples)

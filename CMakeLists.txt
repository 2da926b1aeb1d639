cmake_minimum_required(VERSION 3.22)
project(Stampede VERSION 1.0.0 DESCRIPTION "A circuit simulator made of plugins" LANGUAGES NONE)

# A plugin project that fetches this tree gets the SDK alone, and keeps its own settings.
if(NOT PROJECT_IS_TOP_LEVEL)
    add_subdirectory(sdk)
    return()
endif()
enable_language(C CXX)

option(STAMPEDE_TESTS "Build the tests" ON)
option(STAMPEDE_WERROR "Treat warnings as errors" OFF)
option(STAMPEDE_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers
    $<$<BOOL:${STAMPEDE_WERROR}>:-Werror>)
if(STAMPEDE_SANITIZE)
    add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer -O1 -g1)
    add_link_options(-fsanitize=address,undefined)
endif()

# The build tree has the layout of an installation, so the program finds its plugins in the same way.
set(STAMPEDE_PLUGIN_DIR lib/stampede/plugins)

find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)

add_subdirectory(sdk)
add_subdirectory(core)
add_subdirectory(plugins)
add_subdirectory(tools)
add_subdirectory(tools/packaging)
if(STAMPEDE_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()

add_custom_target(reference
    COMMAND stampede plugins --markdown > ${PROJECT_SOURCE_DIR}/docs/reference.md
    COMMENT "Writing docs/reference.md from the plugins' declarations")
add_dependencies(reference plugins)

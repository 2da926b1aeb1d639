# Each folder's sources become the Catch2 program test_FOLDER. A folder that needs more, such as plugins of
# its own, adds a CMakeLists.txt, which is read once that target exists.
find_package(Catch2 REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)

# Tests spend their time in the product, so optimising them would only slow the build.
add_compile_options(-O0)

file(GLOB sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${sources})
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(test_support PUBLIC Catch2::Catch2 fmt::fmt nlohmann_json::nlohmann_json)
set_source_files_properties(support/paths.cpp PROPERTIES COMPILE_DEFINITIONS
    "SOURCE_TREE=\"${PROJECT_SOURCE_DIR}\";BUILD_TREE=\"${PROJECT_BINARY_DIR}\";\
PLUGIN_DIR=\"${STAMPEDE_PLUGIN_DIR}\";CMAKE_PROGRAM=\"${CMAKE_COMMAND}\";\
C_COMPILER=\"${CMAKE_C_COMPILER}\";CXX_COMPILER=\"${CMAKE_CXX_COMPILER}\"")

file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*.cpp */CMakeLists.txt)
list(TRANSFORM entries REPLACE "/.*" "" OUTPUT_VARIABLE folders)
list(REMOVE_DUPLICATES folders)
foreach(folder ${folders})
    file(GLOB sources ${folder}/*.cpp)
    if(sources AND NOT folder MATCHES "^(support|fuzz|benchmarks|data)$")
        add_executable(test_${folder} ${sources})
        target_link_libraries(test_${folder} PRIVATE test_support core_library Eigen3::Eigen)
        add_test(NAME ${folder} COMMAND test_${folder})
    endif()
    if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt)
        add_subdirectory(${folder})
    endif()
endforeach()

cmake_minimum_required(VERSION 3.21)
set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type")
project(cautious LANGUAGES C)

find_package(Stampede 1 REQUIRED)
stampede_add_plugin(cautious cautious.c)

enable_testing()
stampede_test_plugin(cautious circuit.yaml)

cmake_minimum_required(VERSION 3.21)
set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type")
project(photodiode LANGUAGES CXX)

find_package(Stampede 1 REQUIRED)
stampede_add_plugin(photodiode photodiode.cpp)

enable_testing()
stampede_test_plugin(photodiode circuit.yaml)

cmake_minimum_required(VERSION 3.21)
set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type")
project(thermistor LANGUAGES CXX)

find_package(Stampede 1 REQUIRED)
stampede_add_plugin(thermistor thermistor.cpp)

enable_testing()
stampede_test_plugin(thermistor circuit.yaml)

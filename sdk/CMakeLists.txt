add_library(stampede_sdk INTERFACE)
add_library(Stampede::sdk ALIAS stampede_sdk)
target_include_directories(stampede_sdk INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_compile_features(stampede_sdk INTERFACE cxx_std_20)

include(cmake/StampedePlugin.cmake)

target_link_libraries(test_results PRIVATE tools_cli)
target_sources(test_results PRIVATE ${PROJECT_SOURCE_DIR}/plugins/writers/svg/scale.cpp)

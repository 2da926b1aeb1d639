target_link_libraries(test_engine PRIVATE ${KLU_LIBRARY})
target_sources(test_engine PRIVATE ${PROJECT_SOURCE_DIR}/plugins/solvers/klu/plan.cpp)

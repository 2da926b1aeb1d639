target_link_libraries(test_engine PRIVATE ${KLU_LIBRARY})

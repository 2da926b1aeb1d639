# The first Python that has what the tests import.
foreach(candidate ${STAMPEDE_PYTHON} python3 /usr/bin/python3)
    execute_process(COMMAND ${candidate} -c "import numpy, pandas, scipy" RESULT_VARIABLE failed ERROR_QUIET)
    if(NOT failed)
        set(python ${candidate})
        break()
    endif()
endforeach()
if(NOT python)
    message(WARNING "No Python has NumPy, SciPy and pandas, so its test will fail; STAMPEDE_PYTHON names one")
    set(python python3)
endif()

set(environment PYTHONPATH=${PROJECT_BINARY_DIR}/lib/stampede/python STAMPEDE_BUILD=${PROJECT_BINARY_DIR}
    PYTHONDONTWRITEBYTECODE=1)
# An interpreter that is not sanitized cannot load a library that is.
if(NOT STAMPEDE_SANITIZE)
    add_test(NAME python COMMAND ${python} -m unittest discover -s ${CMAKE_CURRENT_SOURCE_DIR} -p *_test.py)
    set_tests_properties(python PROPERTIES ENVIRONMENT "${environment}")
endif()

add_custom_target(benchmark_library USES_TERMINAL
    COMMAND ${CMAKE_COMMAND} -E env ${environment} ${python} ${PROJECT_SOURCE_DIR}/tests/benchmarks/library.py)
add_dependencies(benchmark_library stampede plugins)

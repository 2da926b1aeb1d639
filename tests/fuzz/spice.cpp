#include "harness.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
    stampede::fuzz::try_circuit("input.cir", std::string(data, size));
    return 0;
}

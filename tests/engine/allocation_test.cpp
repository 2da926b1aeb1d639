// Counts allocations in this whole process, plugins included, by replacing the global operator new.
#include "support/catch.hpp"
#include "support/paths.hpp"
#include "support/scratch.hpp"

#include "library/simulator.hpp"

#include <cstdlib>

namespace {

std::atomic<std::size_t> allocations = 0;

/// Notes the count at the first row of the run's second half, and at its last.
struct CountingSink : stampede::core::Sink {
    std::size_t half_way = 0, at_end = 0, rows = 0;
    void begin_plot(const stampede::PlotHeader& /*header*/) override {}
    void row(std::span<const double> values) override {
        if (values[0] < 5e-3) return;
        (rows++ == 0 ? half_way : at_end) = allocations;
    }
    void end_plot() override {}
};

} // namespace

#ifndef __SANITIZE_ADDRESS__ // which has an operator new of its own
void* operator new(std::size_t size) {
    ++allocations;
    if (void* memory = std::malloc(size)) return memory;
    throw std::bad_alloc();
}
void operator delete(void* memory) noexcept {
    std::free(memory);
}
void operator delete(void* memory, std::size_t /*size*/) noexcept {
    std::free(memory);
}

TEST_CASE("steps allocate nothing") {
    using namespace stampede;
    const test::Scratch scratch;
    const auto file = scratch.write(
        "a.cir", "t\nv1 in 0 pulse(0 5 0 .1m .1m .3m 1m)\nr1 in a 100\nd1 a out d\nc1 out 0 1u\nr2 out 0 1k\n"
                 ".model d d cjo=1n\n.tran 1u 10m");
    const core::Reporter quiet = [](core::Severity, const std::string&) {};
    core::Catalogue catalogue({test::plugin_folder()}, quiet);
    for (const char* method : {"bdf", "trapezoidal", "radau5"}) {
        CountingSink sink;
        core::Simulator{
            core::read_circuit(file, catalogue, false, quiet), {{}, {{"method", method}}}, catalogue, quiet}
            .run(sink);
        INFO(method);
        CHECK(sink.rows > 100);
        CHECK(sink.half_way > 0);
        CHECK(sink.at_end == sink.half_way);
    }
}
#endif

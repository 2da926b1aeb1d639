// Four parts of Stampede replace a library's way. This times each beside that.
#include "../../plugins/solvers/klu/sparse_lu.hpp"
#include "netlists.hpp"
#include "timing.hpp"

#include "support/loop_threads.hpp"
#include "support/paths.hpp"

#include <cmath>
#include <functional>

using namespace stampede;
using namespace stampede::test;

namespace {

double seconds_in(const std::function<void()>& work) {
    const auto began = std::chrono::steady_clock::now();
    work();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
}

/// Each gives a result, in which they must agree.
void compare(const char* name, const std::function<double()>& own, const std::function<double()>& library) {
    std::vector<double> ratios;
    for (int run = 0; run < 5; ++run) {
        double ours = 0, theirs = 0;
        const double own_seconds = seconds_in([&] { ours = own(); });
        ratios.push_back(seconds_in([&] { theirs = library(); }) / own_seconds);
        if (!(std::abs(ours - theirs) <= 1e-9 * std::abs(theirs)))
            throw std::runtime_error(fmt::format("{}: the results differ", name));
    }
    fmt::print("| {} | {:.2f} |\n", name, median(ratios));
    std::fflush(stdout);
}

/// Factors and solves the matrix of a strip of resistors, again and again.
void compare_factoring(const char* name, uint32_t width, uint32_t size) {
    std::vector<uint32_t> starts{0}, columns;
    std::vector<double> values;
    for (uint32_t row = 0; row < size; ++row) {
        for (const uint32_t column : {row - width, row - 1, row, row + 1, row + width}) {
            if (column >= size) continue;
            columns.push_back(column);
            values.push_back(column == row ? 5 : -1);
        }
        starts.push_back(static_cast<uint32_t>(columns.size()));
    }
    SparseOrdering ordering(Pattern({size, starts.data(), columns.data()}));
    const auto repeat = [&](const auto& solve) {
        std::vector<double> b;
        for (int round = 0; round < 2000; ++round) {
            b.assign(size, 1);
            solve(b.data());
        }
        return b[size / 2];
    };
    SparseLu<double> own(ordering);
    uint32_t singular = 0;
    // The matrix is symmetric, so its rows serve KLU as columns.
    klu_common common = SparseOrdering::settings();
    auto &pointers = ordering.matrix.starts, &rows = ordering.matrix.rows;
    klu_numeric* numeric =
        klu_factor(pointers.data(), rows.data(), values.data(), ordering.symbolic, &common);
    compare(
        name,
        [&] {
            return repeat([&](double* b) {
                own.factor(values.data(), false, singular);
                own.solve(b, false);
            });
        },
        [&] {
            return repeat([&](double* b) {
                klu_refactor(pointers.data(), rows.data(), values.data(), ordering.symbolic, numeric,
                             &common);
                klu_solve(ordering.symbolic, numeric, ordering.size(), 1, b, &common);
            });
        });
    klu_free_numeric(&numeric, &common);
}

void compare_threads() {
    constexpr std::size_t size = 8000, loops = 100'000;
    const auto repeat = [](const auto& share) {
        std::vector<double> x(size);
        const auto body = [&](std::size_t first, std::size_t end) {
            for (std::size_t k = first; k < end; ++k) x[k] = 0.999 * x[k] + 1;
        };
        for (std::size_t loop = 0; loop < loops; ++loop) share(body);
        return x.front() + x.back();
    };
    core::LoopThreads threads(2);
    compare(
        "loops of a few microseconds on two threads, against OpenMP",
        [&] { return repeat([&](const auto& body) { threads.in_pieces(size, 1, body); }); },
        [&] {
            return repeat([](const auto& body) {
#pragma omp parallel for num_threads(2) schedule(static)
                for (std::size_t half = 0; half < 2; ++half) body(half * size / 2, (half + 1) * size / 2);
            });
        });
}

double last_number(const Scratch& folder, const Words& command) {
    seconds_of(command, folder.path());
    const std::string text = folder.read("a.csv");
    return std::stod(text.substr(text.find_last_of(",\n", text.size() - 2) + 1));
}

void compare_reading() {
    const Scratch folder;
    std::string devices = "  i1: {type: isource, nodes: [0, n0], dc: 1m}\n";
    for (int k = 0; k < 50'000; ++k)
        devices += fmt::format("  r{0}: {{type: resistor, nodes: [n{0}, n{1}], r: 1}}\n  g{0}: {{type: "
                               "resistor, nodes: [n{1}, 0], r: 1k}}\n",
                               k, k + 1);
    const std::string start = "analyses: [op]\nsave: [v(n0)]\ndevices:\n";
    folder.write("short.yaml", start + devices);
    // From a device that is written on several lines, all is left to yaml-cpp.
    folder.write("long.yaml", start + "  c1:\n    type: capacitor\n    nodes: [n0, 0]\n    c: 1\n" + devices);
    const auto run = [&](const char* file) {
        return last_number(folder, {program(), "run", file, "-o", "a.csv"});
    };
    compare(
        "an op of 100,000 devices in YAML, against yaml-cpp alone", [&] { return run("short.yaml"); },
        [&] { return run("long.yaml"); });
}

void compare_heap() {
    const Scratch folder;
    folder.write("a.cir", "array\n" + inverter_array(2500, 20) +
                              "vin in 0 pulse(0 3 0 0.3n 0.3n 0.7n 2n)\n.save v(n0_10)\n.tran 0.1n 1n\n");
    // Under any limit on its addresses, the program leaves the heap as it is.
    const auto run = [&](const std::string& limit) {
        return last_number(
            folder,
            {"sh", "-c", "ulimit -v " + limit + "; exec \"$0\" run a.cir -o a.csv --threads 1", program()});
    };
    compare(
        "a transient of 100,000 transistors on huge pages, against the usual heap",
        [&] { return run("unlimited"); }, [&] { return run("1000000000"); });
}

} // namespace

int main() try {
    fmt::print("| our way | gain |\n|---|--:|\n");
    compare_factoring("factoring and solving a strip 3 wide, against `klu_refactor`", 3, 1200);
    compare_factoring("the same for a mesh of 35 x 35", 35, 1225);
    compare_threads();
    compare_reading();
    compare_heap();
} catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
}

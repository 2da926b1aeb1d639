// Times the solver schur against klu. Each figure is the time of a whole run over that with klu on one
// thread.
#include "netlists.hpp"
#include "timing.hpp"

#include "support/paths.hpp"

using namespace stampede::test;

namespace {

void compare(const char* name, const std::string& netlist) {
    const Scratch folder;
    folder.write("c.cir", name + ("\n" + netlist));
    const auto with = [&](const char* threads, const Words& solver) {
        Words command{program(), "run", "c.cir", "-o", "c.raw", "--method", "bdf", "--threads", threads};
        command.insert(command.end(), solver.begin(), solver.end());
        std::vector<double> seconds(3);
        for (double& each : seconds) each = seconds_of(command, folder.path());
        return median(seconds);
    };
    const Words klu{"--solver", "klu"}, hierarchy{"--solver", "schur", "--partitioner", "hierarchy"},
        graph{"--solver", "schur", "--partitioner", "graph"};
    const double base = with("1", klu);
    fmt::print("| {} | {:.2f} s | {:.2f} | {:.2f} | {:.2f} | {:.2f} |\n", name, base, with("2", klu) / base,
               with("1", hierarchy) / base, with("1", graph) / base, with("2", graph) / base);
    std::fflush(stdout);
}

std::string driven_mesh(int side) {
    return rc_mesh(side) + "vin in 0 pulse(0 1 0 0.2n 0.2n 0.8n 2n)\nrin in n0_0 1\n.save v(n9_9)\n";
}

} // namespace

int main() try {
    fmt::print("| circuit | klu | klu, 2 threads | hierarchy | graph | graph, 2 threads |\n"
               "|---|--:|--:|--:|--:|--:|\n");
    compare("adder, 64 bits", adder(64) + ".save v(c64)\n.tran 0.1n 100n\n");
    compare("RC mesh, 60 by 60", driven_mesh(60) + ".tran 10p 10n\n");
    compare("RC mesh, 150 by 150", driven_mesh(150) + ".tran 10p 1n\n");
    compare("RC mesh, 60 by 60, with a diode, at a fixed step",
            driven_mesh(60) +
                "d1 n1_1 0 d\n.model d d is=1n\n.options controller=fixed:step=10p\n.tran 10p 10n\n");
} catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
}

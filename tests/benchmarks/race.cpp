// Times Stampede beside ngspice: whole process, one thread, default settings. Both are judged by a run of
// ngspice with tight tolerances, and a ratio counts only if our error is under 1% or under ngspice's.
#include "netlists.hpp"
#include "timing.hpp"

#include "support/paths.hpp"
#include "support/raw_plot.hpp"

#include <cmath>

using namespace stampede::test;

namespace {

struct Case {
    const char* name;
    std::string devices;
    const char* saved;
    double stop;
    double reference_step; ///< the longest that the reference may take
};

std::vector<Case> cases() {
    const std::string one_pulse = "vin in 0 pwl(0 0 1n 0 1.3n 3 11n 3 11.3n 0)\n";
    return {
        {"adder, 16 bits", adder(16), "v(s1) v(s7) v(s15) v(c16)", 200e-9, 10e-12},
        {"ring oscillator, 75 stages", ring_oscillator(75), "v(n0) v(n37)", 300e-9, 5e-12},
        {"inverter chain, 2000 stages", inverter_array(1, 2000) + one_pulse, "v(n0_100) v(n0_400)", 90e-9,
         10e-12},
        {"RC mesh, 40 x 40",
         rc_mesh(40) + "vs s 0 1\nrs s n0_0 0.5\ni1 n30_25 0 pulse(0 20m 1n 1n 1n 3n 12n)\n"
                       "i2 n8_33 0 pulse(0 30m 4n 1n 1n 2n 17n)\n",
         "v(n30_25) v(n8_33) v(n39_39)", 100e-9, 50e-12},
        {"boost converter",
         ".model d d is=1n rs=30m cjo=50p\n.model s sw vt=0.5 vh=0.1 ron=40m roff=1meg\nvin in 0 5\n"
         "vg g 0 pulse(0 1 0 30n 30n 4.97u 10u)\nl1 in x 47u\ns1 x 0 g 0 s\nd1 x out d\nc1 out 0 100u\n"
         "r1 out 0 10\n",
         "v(out) i(l1)", 20e-3, 20e-9},
        {"bipolar amplifier",
         ".model q npn is=10f bf=150 vaf=80 rb=50 cje=5p cjc=3p tf=0.3n\nvcc vcc 0 12\n"
         "vin in 0 sin(0 0.6 10k)\ncin in b 100n\nr1 vcc b 82k\nr2 b 0 10k\nq1 c b e q\nrc vcc c 4.7k\n"
         "re e 0 470\nq2 vcc c out q\nrl out 0 1k\n",
         "v(out)", 0.1, 0.2e-6},
    };
}

/// The worst signal's RMS deviation, as a share of its swing.
double error_of(const RawPlot& plot, const RawPlot& reference) {
    constexpr int samples = 499;
    double worst = 0;
    for (std::size_t k = 1; k < reference.signals.size(); ++k) {
        const std::string& signal = reference.signals[k];
        const auto [low, high] = std::minmax_element(reference.real[k].begin(), reference.real[k].end());
        double squares = 0;
        for (int sample = 0; sample < samples; ++sample) {
            const double t = reference.sweep().back() * (sample + 0.5) / samples;
            squares += std::pow(plot.at(signal, t) - reference.at(signal, t), 2);
        }
        worst = std::max(worst, std::sqrt(squares / samples) / (*high - *low));
    }
    return worst;
}

/// Prints one row, and returns the ratio; NaN for a wrong answer.
double race(const Case& circuit) {
    const Scratch folder;
    const std::string body = fmt::format("{}\n{}.save {}\n", circuit.name, circuit.devices, circuit.saved);
    const double step = 20 * circuit.reference_step;
    folder.write("plain.cir", body + fmt::format(".tran {} {}\n.end\n", step, circuit.stop));
    folder.write("tight.cir", body + fmt::format(".options reltol=1e-5\n.tran {} {} 0 {}\n.end\n", step,
                                                 circuit.stop, circuit.reference_step));
    seconds_of({"ngspice", "-b", "-r", "tight.raw", "tight.cir"}, folder.path());
    std::vector<double> ours, peers;
    for (int run = 0; run < 3; ++run) {
        ours.push_back(
            seconds_of({program(), "run", "plain.cir", "-o", "ours.raw", "--threads", "1"}, folder.path()));
        peers.push_back(seconds_of({"ngspice", "-b", "-r", "peer.raw", "plain.cir"}, folder.path()));
    }
    const RawPlot reference = read_raw(folder / "tight.raw").back();
    const double error = error_of(read_raw(folder / "ours.raw").back(), reference),
                 peer_error = error_of(read_raw(folder / "peer.raw").back(), reference);
    const double ratio = error <= std::max(0.01, peer_error) ? median(peers) / median(ours) : std::nan("");
    fmt::print("| {} | {:.3f} s | {:.2f}% | {:.2f} s | {:.2f}% | {} |\n", circuit.name, median(ours),
               100 * error, median(peers), 100 * peer_error,
               std::isnan(ratio) ? "wrong" : fmt::format("{:.1f}", ratio));
    std::fflush(stdout);
    return ratio;
}

} // namespace

int main() try {
    fmt::print("| circuit | Stampede | error | ngspice | error | ratio |\n|---|--:|--:|--:|--:|--:|\n");
    const std::vector<Case> all = cases();
    double logarithms = 0;
    for (const Case& circuit : all) logarithms += std::log(race(circuit));
    if (std::isnan(logarithms)) throw std::runtime_error("an answer was wrong");
    fmt::print("\nThe geometric mean is {:.1f}.\n", std::exp(logarithms / static_cast<double>(all.size())));
} catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
}

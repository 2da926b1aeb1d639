#include "library/hosted_writer.hpp"
#include "verify/examination.hpp"

#include <array>
#include <fstream>
#include <sstream>

namespace stampede::core {
namespace {

namespace fs = std::filesystem;

/// A folder for the writer's files, which goes when this does.
class Desk {
public:
    explicit Desk(const Examination& exam) : exam_(exam) {
        std::string name = fs::temp_directory_path() / "stampede-XXXXXX";
        if (mkdtemp(name.data()) == nullptr) throw SimulationError("cannot make a temporary folder");
        folder_ = name;
    }
    ~Desk() {
        std::error_code ignored;
        fs::remove_all(folder_, ignored);
    }
    Desk(const Desk&) = delete;
    Desk& operator=(const Desk&) = delete;

    [[nodiscard]] fs::path file() const { return folder_ / fmt::format("results.{}", exam_.plugin->name()); }
    [[nodiscard]] std::string contents() const {
        std::ostringstream bytes;
        bytes << std::ifstream(file(), std::ios::binary).rdbuf();
        return bytes.str();
    }
    /// Gives the file as one run leaves it.
    std::string after(const std::function<void(Sink&)>& run) const {
        {
            HostedWriter writer(file(), exam_.catalogue, ignore_message);
            run(writer);
            writer.finish();
        }
        return contents();
    }

private:
    const Examination& exam_;
    fs::path folder_;
};

PlotHeader transient(const std::string& signal = "v(out)") {
    return {"A test", "Transient Analysis", {{"time", STAMPEDE_TIME}, {signal, STAMPEDE_VOLTAGE}}};
}

void write_ramp(Sink& sink, const PlotHeader& header, int points, double last_value) {
    sink.begin_plot(header);
    for (int k = 0; k < points; ++k) {
        sink.row(std::array{k * 1e-6, k + 1 < points ? k * 0.01 : last_value});
        if (k > 0) sink.step(k * 1e-6, 1e-6, 2);
    }
    sink.end_plot();
}

std::string check_waveform(const Desk& desk) {
    constexpr int points = 100;
    const std::string rising = desk.after([](Sink& sink) { write_ramp(sink, transient(), points, 1); });
    demand(!rising.empty(), "it leaves no file, or an empty one, after a transient");
    const std::string falling = desk.after([](Sink& sink) { write_ramp(sink, transient(), points, 0.25); });
    demand(rising != falling, "the last row makes no difference to the file; is all written in `finish`?");
    const std::string brief = desk.after([](Sink& sink) { write_ramp(sink, transient(), 2, 1); });
    demand(brief.size() < rising.size() + points && !brief.starts_with(falling),
           "it adds to an older file, and should replace it");
    return fmt::format("{} rows take {} bytes", points, rising.size());
}

void write_every_shape(Sink& sink) {
    sink.begin_plot({.name = "Operating Point", .signals = {{"v(out)", STAMPEDE_VOLTAGE}}, .swept = false});
    sink.row(std::array{1.5});
    sink.end_plot();
    for (const char* member : {"r=1", "r=2"}) {
        sink.begin_plot({.name = "AC Analysis",
                         .signals = {{"frequency", STAMPEDE_FREQUENCY}, {"i(v1)", STAMPEDE_CURRENT}},
                         .complex = true,
                         .member = member});
        for (const double frequency : {1, 10}) sink.row(std::array{frequency, 0.0, 0.5, -0.5});
        sink.end_plot();
    }
    write_ramp(sink, transient(), 0, 0);
    write_ramp(sink, transient("v(<a>,\"µ\"\t=1)"), 3, no_value);
    sink.table({"measurements", {"name", "value"}, {{"delay", 1e-9}, {"gain", no_value}}, {1}});
    sink.chart({"A test", "Work", "error", "seconds", {{"bdf", {1e-3, 1e-4}, {1, 2}}}});
}

} // namespace

void examine_writer(Examination& exam) {
    const Desk desk(exam);
    if (!exam.check("waveform", [&] { return check_waveform(desk); })) return;
    exam.check("no results", [&] {
        const std::string before = desk.contents();
        demand(desk.after([](Sink&) {}) == before,
               "a run without results spoils the file of an earlier one; open it at the first plot");
        return "an earlier file is left alone";
    });
    exam.check("shapes", [&] {
        demand(!desk.after(write_every_shape).empty(), "it leaves an empty file");
        return "it takes points, families, complex and empty plots, odd names, tables and charts";
    });
    exam.check("failure", [&] {
        HostedWriter writer(desk.file(), exam.catalogue, ignore_message);
        fs::remove_all(desk.file().parent_path());
        try {
            write_ramp(writer, transient(), 2, 1);
            writer.finish();
        } catch (const std::runtime_error&) {
            return "it tells when it cannot write";
        }
        throw std::runtime_error(
            "it says nothing when its folder has gone, so results would be lost in silence");
    });
}

} // namespace stampede::core

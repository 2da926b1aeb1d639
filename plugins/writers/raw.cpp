#include <stampede/draft/writers/output_file.hpp>
#include <stampede/draft/writers/wording.hpp>
#include <stampede/writer.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <ctime>

using namespace stampede;

namespace {

/// Readers tell the dialect by this line. ngspice would run any that did not begin with its own name.
constexpr std::string_view dialect = "ngspice-compatible, written by Stampede";

/// ngspice reads headers in pieces of 512 bytes, and takes each piece for a line.
std::string header_text(std::string_view text) {
    auto line = printable(text);
    for (std::size_t most = 400; line.size() > 400; most /= 2) line = shortened(line, most);
    return line;
}

std::string_view type_of(const Column& signal) {
    if (signal.name == "temp") return "temp-sweep";
    switch (signal.quantity) {
    case STAMPEDE_TIME: return "time";
    case STAMPEDE_FREQUENCY: return "frequency";
    case STAMPEDE_VOLTAGE: return "voltage";
    case STAMPEDE_CURRENT: return "current";
    case STAMPEDE_TEMPERATURE: return "temperature";
    case STAMPEDE_POWER: return "power";
    case STAMPEDE_CONDUCTANCE: return "admittance";
    case STAMPEDE_CAPACITANCE: return "capacitance";
    case STAMPEDE_RESISTANCE: return "impedance";
    case STAMPEDE_CHARGE: return "charge";
    default: return "notype";
    }
}

std::string date() {
    const auto now = std::time(nullptr);
    std::tm local{};
    std::array<char, 64> text{};
    return {text.data(),
            std::strftime(text.data(), text.size(), "%a %b %d %H:%M:%S  %Y", localtime_r(&now, &local))};
}

/// Padded, so that it can be overwritten as the plot grows.
std::string count_text(std::uint64_t points) {
    return fmt::format("{:<12}", points);
}

class RawWriter final : public IWriter {
public:
    static constexpr About about{"raw",
                                 "SPICE's binary format, for waveform viewers and scripts\n"
                                 "The file is valid after every block written, whatever ends the process. "
                                 "It holds plots, and no tables."};

    void begin_plot(const PlotHeader& header) override {
        const auto title = header.member.empty() ? header.title : header.title + " [" + header.member + "]";
        if (!file_) file_.emplace(path());
        block_ = fmt::format("Title: {}\nDate: {}\nCommand: {}\nPlotname: {}\nFlags: {}\nNo. Variables: {}\n"
                             "No. Points: ",
                             header_text(title), date(), dialect, header_text(header.name),
                             header.complex ? "complex" : "real", header.signals.size());
        count_position_ = file_->size() + block_.size();
        block_ += count_text(0) + "\nVariables:\n";
        for (std::size_t k = 0; k < header.signals.size(); ++k) {
            auto name = printable(header.signals[k].name);
            std::replace(name.begin(), name.end(), ' ', '_');
            block_ += fmt::format("\t{}\t{}\t{}\n", k, name, type_of(header.signals[k]));
        }
        block_ += "Binary:\n";
        points_ = 0;
    }

    void row(std::span<const double> values) override {
        block_.append(reinterpret_cast<const char*>(values.data()), values.size_bytes());
        ++points_;
        if (block_.size() >= OutputFile::block_size) flush();
    }

    void end_plot() override {
        if (points_ > 0) flush();
    }

    void table(const Table& /*table*/) override { has_tables_ = true; }

    void finish() override {
        if (file_) file_->close();
        if (has_tables_ && (!file_ || file_->size() == 0))
            warn("'" + path().string() +
                 "' was not written: the results are tables, which need .csv or .html");
    }

private:
    void flush() {
        file_->append(block_);
        block_.clear();
        file_->overwrite(count_position_, count_text(points_));
    }

    std::optional<OutputFile> file_;
    std::string block_;
    std::uint64_t count_position_ = 0;
    std::uint64_t points_ = 0;
    bool has_tables_ = false;
};

} // namespace

STAMPEDE_PLUGIN(RawWriter)

#include "results/formats.hpp"
#include "results/output_file.hpp"
#include "results/wording.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <ctime>

namespace stampede::core {
namespace {

/// ngspice reads headers in pieces of 512 bytes, and takes each piece for a line.
std::string header_text(std::string_view text) {
    auto line = printable(text);
    for (std::size_t most = 400; line.size() > 400; most /= 2) line = shortened(line, most);
    return line;
}

std::string_view type_of(Quantity quantity) {
    switch (quantity) {
    case Quantity::time: return "time";
    case Quantity::frequency: return "frequency";
    case Quantity::voltage: return "voltage";
    case Quantity::current: return "current";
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

class RawSink final : public Sink {
public:
    RawSink(const std::filesystem::path& path, Reporter reporter)
        : file_(path), reporter_(std::move(reporter)) {}

    void begin_plot(const PlotHeader& header) override {
        const auto title = header.member.empty() ? header.title : header.title + " [" + header.member + "]";
        block_ = fmt::format("Title: {}\nDate: {}\nPlotname: {}\nFlags: {}\nNo. Variables: {}\nNo. Points: ",
                             header_text(title), date(), header_text(header.name),
                             header.complex ? "complex" : "real", header.signals.size());
        count_position_ = file_.size() + block_.size();
        block_ += count_text(0) + "\nVariables:\n";
        for (std::size_t k = 0; k < header.signals.size(); ++k) {
            auto name = printable(header.signals[k].name);
            std::replace(name.begin(), name.end(), ' ', '_');
            block_ += fmt::format("\t{}\t{}\t{}\n", k, name, type_of(header.signals[k].quantity));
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
        file_.close();
        if (has_tables_ && file_.size() == 0)
            reporter_(Severity::warning,
                      fmt::format("'{}' was not written: the results are tables, which need "
                                  ".csv or .html",
                                  file_.path().string()));
    }

private:
    void flush() {
        file_.append(block_);
        block_.clear();
        file_.overwrite(count_position_, count_text(points_));
    }

    OutputFile file_;
    Reporter reporter_;
    std::string block_;
    std::uint64_t count_position_ = 0;
    std::uint64_t points_ = 0;
    bool has_tables_ = false;
};

} // namespace

std::unique_ptr<Sink> raw_sink(const std::filesystem::path& path, const Reporter& reporter) {
    return std::make_unique<RawSink>(path, reporter);
}

} // namespace stampede::core

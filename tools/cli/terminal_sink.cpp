#include "cli/terminal_sink.hpp"

#include <stampede/draft/writers/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace stampede::core {
namespace {

constexpr std::size_t most_summarised = 24; ///< signals of a sweep
constexpr std::size_t most_listed = 200;    ///< lines of a table that is in a file too
constexpr std::size_t most_members = 8;     ///< plots of families

/// The course of a signal in a fixed space: its range, and evenly picked points for a sketch.
class Outline {
public:
    void add(double x, double y) {
        least_ = std::min(least_, y);
        most_ = std::max(most_, y);
        last_ = {x, y};
        if ((count_++ & (stride_ - 1)) != 0) return;
        if (points_.size() == capacity) {
            for (std::size_t k = 0; k < capacity / 2; ++k) points_[k] = points_[2 * k];
            points_.resize(capacity / 2);
            stride_ *= 2;
        }
        points_.push_back(last_);
    }

    [[nodiscard]] std::vector<Cell> cells(const Column& signal, bool by_value) const {
        const auto unit = unit_of(signal.quantity);
        return {signal.name, engineering(least_, unit), engineering(most_, unit), engineering(last_.y, unit),
                sketch(by_value)};
    }

private:
    struct Point {
        double x = 0, y = 0;
    };
    static constexpr std::size_t capacity = 2048;

    /// Spread by the swept value, which must then rise, or else by position.
    [[nodiscard]] std::string sketch(bool by_value) const {
        constexpr std::array bars{"▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
        constexpr std::size_t width = 40;
        std::string text;
        for (std::size_t k = 0; k < width; ++k) {
            const double y =
                by_value ? value_at(std::lerp(points_[0].x, last_.x, (static_cast<double>(k) + 0.5) / width))
                         : points_[k * points_.size() / width].y;
            const double height = (y - least_) / (most_ - least_) * bars.size();
            text += bars[height > 0 ? static_cast<std::size_t>(std::min(height, bars.size() - 1.0)) : 0];
        }
        return text;
    }

    [[nodiscard]] double value_at(double x) const {
        const auto next = std::find_if(points_.begin() + 1, points_.end(), [x](Point p) { return p.x >= x; });
        const Point left = *(next - 1);
        const Point right = next == points_.end() ? last_ : *next;
        return right.x > left.x ? std::lerp(left.y, right.y, (x - left.x) / (right.x - left.x)) : left.y;
    }

    double least_ = std::numeric_limits<double>::infinity();
    double most_ = -least_;
    Point last_;
    std::vector<Point> points_;
    std::uint64_t count_ = 0, stride_ = 1;
};

class TerminalSink final : public Sink {
public:
    TerminalSink(std::function<void(std::string_view)> print, bool has_files)
        : print_(std::move(print)), has_files_(has_files) {}

    void begin_plot(const PlotHeader& header) override {
        shown_ = !header.tabulated && !(header.swept && has_files_) &&
                 (header.member.empty() || ++members_ <= most_members);
        if (!shown_) return;
        plot_ = header;
        points_ = 0;
        listing_ = {header.member.empty() ? header.name : header.name + ", " + header.member, {}, {}};
        outlines_.assign(header.swept ? std::min(header.signals.size() - 1, most_summarised) : 0, {});
    }

    void row(std::span<const double> values) override {
        if (!shown_) return;
        if (points_++ == 0) first_ = values[0];
        last_ = values[0];
        if (!plot_.swept) list(values);
        for (std::size_t k = 1; k <= outlines_.size(); ++k)
            outlines_[k - 1].add(last_,
                                 plot_.complex ? std::hypot(values[2 * k], values[2 * k + 1]) : values[k]);
    }

    void end_plot() override {
        if (!shown_ || points_ == 0) return;
        if (plot_.swept) summarise();
        table(listing_);
    }

    void table(const Table& table) override {
        const auto count = has_files_ ? std::min(table.rows.size(), most_listed) : table.rows.size();
        const auto rows = std::span(table.rows).first(count);
        auto text = printable(table.name) + '\n' + aligned({"", table.columns, {rows.begin(), rows.end()}});
        if (count < table.rows.size()) text += fmt::format("  and {} more\n", table.rows.size() - count);
        paragraph(text);
    }

    void finish() override {
        if (members_ > most_members)
            paragraph(fmt::format("{} more plots are not shown.\n", members_ - most_members));
        if (summarised_) paragraph("For the waveforms, add -o FILE.html (or .svg, .csv, .raw).\n");
    }

private:
    void list(std::span<const double> values) {
        listing_.columns = {"signal", "value"};
        if (plot_.complex) listing_.columns = {"signal", "real", "imaginary"};
        for (std::size_t k = 0; k < plot_.signals.size(); ++k) {
            auto& line = listing_.rows.emplace_back(1, plot_.signals[k].name);
            const auto unit = unit_of(plot_.signals[k].quantity);
            for (const double value : plot_.complex ? values.subspan(2 * k, 2) : values.subspan(k, 1))
                line.emplace_back(fmt::format("{: .7g} {}", value + 0.0, unit));
        }
    }

    void summarise() {
        const auto& sweep = plot_.signals[0];
        const auto unit = unit_of(sweep.quantity);
        listing_.name += fmt::format(": {} points, {} from {} to {}", points_, sweep.name,
                                     engineering(first_, unit), engineering(last_, unit));
        listing_.columns = {plot_.complex ? "magnitude of" : "signal", "minimum", "maximum", "last"};
        for (std::size_t k = 0; k < outlines_.size(); ++k)
            listing_.rows.push_back(
                outlines_[k].cells(plot_.signals[k + 1], sweep.quantity == STAMPEDE_TIME));
        if (const auto rest = plot_.signals.size() - 1 - outlines_.size(); rest > 0)
            listing_.rows.emplace_back(1, fmt::format("and {} more", rest));
        summarised_ = true;
    }

    void paragraph(const std::string& text) {
        print_(printed_ ? '\n' + text : text);
        printed_ = true;
    }

    std::function<void(std::string_view)> print_;
    bool has_files_;
    bool printed_ = false, summarised_ = false;
    std::size_t members_ = 0;

    // The open plot.
    bool shown_ = false;
    PlotHeader plot_;
    std::uint64_t points_ = 0;
    double first_ = 0, last_ = 0;
    std::vector<Outline> outlines_;
    Table listing_;
};

} // namespace

std::unique_ptr<Sink> terminal_sink(std::function<void(std::string_view)> print, bool has_files) {
    return std::make_unique<TerminalSink>(std::move(print), has_files);
}

} // namespace stampede::core

#pragma once

#include "../../writer.hpp"
#include "figures.hpp"
#include "output_file.hpp"
#include "recording.hpp"
#include "wording.hpp"

#include <algorithm>
#include <deque>

namespace stampede::drawing {

/// Gathers a report, and draws it at the end.
class PictureWriter : public IWriter {
public:
    /// The bytes of the file.
    [[nodiscard]] virtual std::string draw(const Report& report) const = 0;

    void begin_plot(const PlotHeader& header) override {
        report_.title = printable(header.title);
        open_ = nullptr;
        if (!header.swept) {
            point_ = header;
            return;
        }
        const auto family =
            std::find_if(recordings_.begin(), recordings_.end(),
                         [&](const Recording& recording) { return recording.is_continued_by(header); });
        open_ = family != recordings_.end() ? &*family : &recordings_.emplace_back(header);
        open_->begin_member(header.member);
    }

    void row(std::span<const double> values) override {
        if (open_ != nullptr)
            open_->row(values);
        else
            list(values);
    }

    void end_plot() override { open_ = nullptr; }

    void table(const Table& table) override {
        for (const auto column : table.histograms) report_.figures.push_back(histogram(table, column));
        report_.tables.push_back(table);
    }

    void chart(const Chart& chart) override {
        report_.title = printable(chart.title);
        report_.figures.push_back(chart_figure(chart));
    }

    void step(double end, double length, std::uint32_t order) override {
        if (open_ != nullptr) open_->step(end, length, order);
    }

    void name_unknowns(const std::vector<std::string>& names) override {
        if (open_ != nullptr) open_->name_unknowns(names);
    }

    void activity(double begin, double end, std::span<const std::uint32_t> active) override {
        if (open_ != nullptr) open_->activity(begin, end, active);
    }

    void finish() override {
        for (; !recordings_.empty(); recordings_.pop_back())
            report_.figures.insert(report_.figures.begin(), recordings_.back().figure());
        std::erase_if(report_.figures, [](const Figure& figure) { return figure.panels.empty(); });
        for (auto& table : report_.tables) {
            if (table.rows.size() <= most_table_rows) continue;
            table.rows.resize(most_table_rows);
            table.name += " (the first " + std::to_string(most_table_rows) + " rows)";
        }
        if (!report_.figures.empty() || !report_.tables.empty()) write_file(path(), draw(report_));
    }

private:
    static constexpr std::size_t most_table_rows = 5000;

    /// A plot of one point becomes a table, which the members of a family share.
    void list(std::span<const double> values) {
        auto& tables = report_.tables;
        const bool family = !point_.member.empty();
        std::vector<std::string> columns{"signal", "value", "unit"};
        if (point_.complex) columns = {"signal", "real", "imaginary", "unit"};
        if (family) columns.insert(columns.begin(), "member");
        auto table = std::find_if(tables.begin(), tables.end(), [&](const Table& other) {
            return family && other.name == point_.name && other.columns == columns;
        });
        if (table == tables.end()) table = tables.insert(table, {point_.name, columns, {}});

        for (std::size_t k = 0; k < point_.signals.size() && table->rows.size() <= most_table_rows; ++k) {
            auto& cells = table->rows.emplace_back();
            if (family) cells.emplace_back(point_.member);
            cells.emplace_back(point_.signals[k].name);
            for (const double value : point_.complex ? values.subspan(2 * k, 2) : values.subspan(k, 1))
                cells.emplace_back(value);
            cells.emplace_back(std::string(unit_of(point_.signals[k].quantity)));
        }
    }

    Report report_;
    std::deque<Recording> recordings_;
    Recording* open_ = nullptr; ///< the open plot, if it is a sweep
    PlotHeader point_;          ///< the open plot, if not
};

} // namespace stampede::drawing

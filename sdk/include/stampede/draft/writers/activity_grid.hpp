#pragma once

#include "report.hpp"
#include "wording.hpp"

#include <algorithm>
#include <cmath>

namespace stampede::drawing {

/// For how long which unknowns were active, on a grid of fixed size. Its columns widen as time goes on, and
/// neighbouring unknowns of a large circuit share a row.
class ActivityGrid {
public:
    explicit ActivityGrid(const std::vector<std::string>& unknowns);

    void add(double begin, double end, std::span<const std::uint32_t> active);
    [[nodiscard]] bool empty() const { return end_ == 0; }
    [[nodiscard]] Map map() const;

private:
    static constexpr std::size_t most_rows = 200, columns = 1024;

    void widen();

    std::vector<std::string> row_names_;
    std::vector<std::uint32_t> row_of_, row_sizes_;
    std::vector<double> seconds_; ///< row after row, averaged over the row's unknowns
    double column_width_ = 0, end_ = 0;
};

inline ActivityGrid::ActivityGrid(const std::vector<std::string>& unknowns)
    : row_sizes_(std::min(unknowns.size(), most_rows)), seconds_(row_sizes_.size() * columns) {
    for (std::size_t k = 0; k < unknowns.size(); ++k) {
        row_of_.push_back(k * row_sizes_.size() / unknowns.size());
        if (row_sizes_[row_of_.back()]++ == 0) row_names_.push_back(printable(unknowns[k]));
    }
}

inline void ActivityGrid::add(double begin, double end, std::span<const std::uint32_t> active) {
    if (!(begin >= 0 && end > begin && std::isfinite(end))) return;
    if (empty()) column_width_ = end / columns;
    while (end > column_width_ * columns) widen();
    end_ = std::max(end_, end);

    std::array<std::uint32_t, most_rows> counts{};
    for (const auto unknown : active)
        if (unknown < row_of_.size()) ++counts[row_of_[unknown]];
    for (auto column = static_cast<std::size_t>(begin / column_width_); column < columns; ++column) {
        const double left = static_cast<double>(column) * column_width_;
        if (left >= end) break;
        const double overlap = std::min(end, left + column_width_) - std::max(begin, left);
        for (std::size_t row = 0; row < row_sizes_.size(); ++row)
            if (counts[row] > 0) seconds_[row * columns + column] += overlap * counts[row] / row_sizes_[row];
    }
}

inline void ActivityGrid::widen() {
    for (std::size_t row = 0; row < row_sizes_.size(); ++row) {
        const auto cells = std::span(seconds_).subspan(row * columns, columns);
        for (std::size_t k = 0; k < columns; ++k)
            cells[k] = 2 * k < columns ? cells[2 * k] + cells[2 * k + 1] : 0;
    }
    column_width_ *= 2;
}

inline Map ActivityGrid::map() const {
    Map map{row_names_, std::min(columns, static_cast<std::size_t>(std::ceil(end_ / column_width_))),
            column_width_};
    for (std::size_t row = 0; row < row_sizes_.size(); ++row)
        for (const double seconds : std::span(seconds_).subspan(row * columns, map.columns)) {
            // Rounded up, so that the briefest activity shows.
            const double level = std::ceil(255 * seconds / column_width_ - 1e-9);
            map.cells.push_back(static_cast<std::uint8_t>(std::clamp(level, 0.0, 255.0)));
        }
    return map;
}

} // namespace stampede::drawing

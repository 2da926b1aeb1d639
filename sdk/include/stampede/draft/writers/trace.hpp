#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

namespace stampede::drawing {

/// Rows of values along a variable that rises or falls, in bounded memory.
///
/// When it is full, the variable is cut into cells of equal width, and each cell keeps four rows: its first,
/// its last, and two that hold every column's extremes in their order. So no spike is lost or lowered, and
/// none moves by more than a cell.
class Trace {
public:
    Trace(std::size_t columns, std::size_t capacity, bool logarithmic = false)
        : columns_(columns), capacity_(capacity), logarithmic_(logarithmic) {}

    void add(double x, std::span<const float> values);
    /// Thins to at most this many rows, if that is 8 or more.
    void thin(std::size_t most);

    [[nodiscard]] const std::vector<double>& x() const { return x_; }
    [[nodiscard]] std::vector<float> column(std::size_t k) const;
    [[nodiscard]] bool thinned() const { return thinned_; }

private:
    [[nodiscard]] double distance(std::size_t row) const;
    void merge_cells(double width);
    void append_extremes(std::size_t begin, std::size_t end, std::vector<float>& out) const;

    std::size_t columns_, capacity_;
    bool logarithmic_;
    bool thinned_ = false;
    std::vector<double> x_;
    std::vector<float> values_; ///< row after row
};

inline constexpr std::size_t rows_per_cell = 4;

inline void Trace::add(double x, std::span<const float> values) {
    if (x_.size() >= capacity_) thin(capacity_ / 2);
    x_.push_back(x);
    values_.insert(values_.end(), values.begin(), values.end());
}

inline void Trace::thin(std::size_t most) {
    if (x_.size() <= most || most < 2 * rows_per_cell) return;
    // Widths are powers of two, so later cells hold earlier ones whole and a spike's shift does not add up.
    const std::size_t cells = most / rows_per_cell;
    const double least_width = distance(x_.size() - 1) / static_cast<double>(cells - 1);
    merge_cells(least_width > 0 ? std::exp2(std::ceil(std::log2(least_width))) : 1);
    thinned_ = true;
}

inline std::vector<float> Trace::column(std::size_t k) const {
    std::vector<float> values(x_.size());
    for (std::size_t row = 0; row < values.size(); ++row) values[row] = values_[row * columns_ + k];
    return values;
}

inline double Trace::distance(std::size_t row) const {
    const bool by_ratio = logarithmic_ && x_.front() > 0 && x_.back() > 0;
    return std::abs(by_ratio ? std::log(x_[row] / x_.front()) : x_[row] - x_.front());
}

inline void Trace::merge_cells(double width) {
    std::vector<double> x;
    std::vector<float> values;
    const auto keep = [&](std::size_t row) {
        const auto kept = std::span(values_).subspan(row * columns_, columns_);
        x.push_back(x_[row]);
        values.insert(values.end(), kept.begin(), kept.end());
    };
    for (std::size_t begin = 0, end = 0; begin < x_.size(); begin = end) {
        const double cell = std::floor(distance(begin) / width);
        while (end < x_.size() && std::floor(distance(end) / width) == cell) ++end;
        end = std::max(end, begin + 1);
        if (end - begin <= rows_per_cell) {
            for (auto row = begin; row < end; ++row) keep(row);
            continue;
        }
        keep(begin);
        x.insert(x.end(), {x_[begin + (end - begin) / 3], x_[begin + 2 * (end - begin) / 3]});
        append_extremes(begin, end, values);
        keep(end - 1);
    }
    x_ = std::move(x);
    values_ = std::move(values);
}

inline void Trace::append_extremes(std::size_t begin, std::size_t end, std::vector<float>& out) const {
    const auto first = out.size();
    out.resize(first + 2 * columns_);
    for (std::size_t k = 0; k < columns_; ++k) {
        auto low = begin * columns_ + k;
        auto high = low;
        for (auto at = low; at < end * columns_; at += columns_) {
            if (values_[at] < values_[low] || std::isnan(values_[low])) low = at;
            if (values_[at] > values_[high] || std::isnan(values_[high])) high = at;
        }
        out[first + k] = values_[std::min(low, high)];
        out[first + columns_ + k] = values_[std::max(low, high)];
    }
}

} // namespace stampede::drawing

#pragma once

#include <span>
#include <vector>

namespace stampede::core {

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

} // namespace stampede::core

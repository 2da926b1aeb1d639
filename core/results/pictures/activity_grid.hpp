#pragma once

#include "results/pictures/report.hpp"

namespace stampede::core {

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

} // namespace stampede::core

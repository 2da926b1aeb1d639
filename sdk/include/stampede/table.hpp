// Columns and tables of results, and their forms in the ABI. A plain form borrows from its source.
#pragma once

#include "abi/analysis.h"

#include <cmath>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace stampede {

/// A value that could not be had.
inline constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

struct Column {
    std::string name;
    uint32_t quantity = STAMPEDE_OTHER;
};

struct Cell {
    Cell() = default;
    Cell(double value) : number(value) {}
    Cell(std::string words) : text(std::move(words)) {}
    Cell(const char* words) : text(words) {}

    [[nodiscard]] bool has_number() const { return !text && !std::isnan(number); }
    bool operator==(const Cell& other) const {
        return text == other.text && (has_number() ? number == other.number : !other.has_number());
    }

    std::optional<std::string> text;
    double number = no_value;
};

struct Table {
    std::string name;
    std::vector<std::string> columns;
    std::vector<std::vector<Cell>> rows = {}; ///< a short row ends in empty cells
    std::vector<uint32_t> histograms = {};    ///< the columns whose values are samples of a distribution
};

inline std::vector<const char*> plain_texts(const std::vector<std::string>& texts) {
    std::vector<const char*> plain;
    plain.reserve(texts.size());
    for (const std::string& text : texts) plain.push_back(text.c_str());
    return plain;
}

inline std::vector<stampede_column> plain_columns(const std::vector<Column>& columns) {
    std::vector<stampede_column> plain;
    plain.reserve(columns.size());
    for (const Column& column : columns) plain.push_back({column.name.c_str(), column.quantity});
    return plain;
}

/// Row after row.
inline std::vector<stampede_cell> plain_cells(const Table& table) {
    std::vector<stampede_cell> cells;
    cells.reserve(table.rows.size() * table.columns.size());
    for (const auto& row : table.rows) {
        const std::size_t end = cells.size() + table.columns.size();
        for (const Cell& cell : row) cells.push_back({cell.text ? cell.text->c_str() : nullptr, cell.number});
        cells.resize(end, {nullptr, no_value});
    }
    return cells;
}

inline Table owned_table(const char* name, std::span<const char* const> columns, const stampede_cell* cells,
                         std::size_t row_count) {
    Table table{name, {columns.begin(), columns.end()}, std::vector<std::vector<Cell>>(row_count)};
    for (auto& row : table.rows) {
        row.reserve(columns.size());
        for (std::size_t k = 0; k < columns.size(); ++k, ++cells)
            row.push_back(cells->text != nullptr ? Cell(cells->text) : Cell(cells->number));
    }
    return table;
}

} // namespace stampede

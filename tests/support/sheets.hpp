// The tables of a run, read back from its CSV files.
#pragma once

#include "support/process.hpp"

#include <map>

namespace stampede::test {

struct Sheet {
    /// The cells of a row, by column.
    struct Row : std::map<std::string, std::string> {
        /// Throws if the cell is empty.
        [[nodiscard]] double number(const std::string& column) const { return std::stod(at(column)); }
    };

    Words columns;
    std::vector<Row> rows;

    /// The first row whose first cells are these. Throws if there is none.
    [[nodiscard]] const Row& row(const Words& start) const;
};

struct Sheets : Outcome {
    std::map<std::string, std::string> files; ///< the bytes of each CSV file, by name

    /// The sheet that has this column. Throws the program's messages if there is none.
    [[nodiscard]] Sheet with(const std::string& column) const;
    /// Of a single run. Throws if it was not made.
    [[nodiscard]] double measurement(const std::string& name) const;
};

/// What a run has left in a folder.
Sheets read_sheets(Outcome outcome, const Scratch& folder);
/// `stampede run NAME -o out.csv ARGUMENTS...`, where the file NAME holds `circuit`.
Sheets tabulate(std::string_view circuit, const Words& arguments = {},
                const std::string& name = "circuit.cir");

} // namespace stampede::test

#include "support/sheets.hpp"

#include <algorithm>
#include <sstream>

namespace stampede::test {
namespace {

Words cells_of(const std::string& line) {
    Words cells(1);
    bool quoted = false;
    for (const char c : line) {
        if (c == '"')
            quoted = !quoted;
        else if (c == ',' && !quoted)
            cells.emplace_back();
        else
            cells.back() += c;
    }
    return cells;
}

std::vector<Sheet> parsed(const std::map<std::string, std::string>& files) {
    std::vector<Sheet> sheets;
    for (const auto& file : files) {
        std::istringstream lines(file.second);
        std::string line;
        std::getline(lines, line);
        Sheet& sheet = sheets.emplace_back(Sheet{cells_of(line), {}});
        while (std::getline(lines, line)) {
            const Words cells = cells_of(line);
            Sheet::Row& row = sheet.rows.emplace_back();
            for (std::size_t k = 0; k < cells.size(); ++k) row[sheet.columns.at(k)] = cells[k];
        }
    }
    return sheets;
}

} // namespace

const Sheet::Row& Sheet::row(const Words& start) const {
    for (const Row& candidate : rows) {
        const auto fits = [&](const std::string& cell, const std::string& column) {
            return candidate.at(column) == cell;
        };
        if (std::equal(start.begin(), start.end(), columns.begin(), fits)) return candidate;
    }
    throw std::runtime_error("no row starts with " + start.front());
}

Sheet Sheets::with(const std::string& column) const {
    for (const Sheet& sheet : parsed(files))
        if (std::count(sheet.columns.begin(), sheet.columns.end(), column) > 0) return sheet;
    throw std::runtime_error("no sheet has the column " + column + '\n' + err);
}

double Sheets::measurement(const std::string& name) const {
    for (const Sheet& sheet : parsed(files))
        if (sheet.columns[0] == "name") return sheet.row({name}).number("value");
    throw std::runtime_error("there are no measurements\n" + err);
}

Sheets read_sheets(Outcome outcome, const Scratch& folder) {
    Sheets sheets{std::move(outcome), {}};
    for (const auto& entry : std::filesystem::directory_iterator(folder.path()))
        if (entry.path().extension() == ".csv")
            sheets.files[entry.path().filename()] = read_file(entry.path());
    return sheets;
}

Sheets tabulate(std::string_view circuit, const Words& arguments, const std::string& name) {
    const Scratch folder;
    Words command{"run", folder.write(name, circuit).filename(), "-o", "out.csv"};
    command.insert(command.end(), arguments.begin(), arguments.end());
    return read_sheets(run_stampede(command, folder.path()), folder);
}

} // namespace stampede::test

#include <stampede/draft/writers/output_file.hpp>
#include <stampede/draft/writers/wording.hpp>
#include <stampede/writer.hpp>

#include <algorithm>
#include <array>
#include <charconv>
#include <deque>
#include <optional>

using namespace stampede;

namespace {

/// A spreadsheet takes = + - @ for the start of a formula, and may split at a semicolon.
std::string field(std::string_view name) {
    const auto text = printable(name);
    const auto first = text.find_first_not_of(' ');
    std::string result = first != std::string::npos && first == text.find_first_of("=+-@") ? "'" : "";
    if (text.find_first_of(",;\"") == std::string::npos) return result + text;
    for (const char c : text) result.append(c == '"' ? 2 : 1, c);
    return '"' + result + '"';
}

/// The shortest text that reads back as the same number.
void append_number(std::string& text, double value) {
    std::array<char, 32> digits;
    text.append(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr);
}

std::string heading_of(const PlotHeader& plot) {
    std::string heading;
    for (const auto& signal : plot.signals) {
        const bool complex = plot.complex && !(plot.swept && heading.empty());
        if (!heading.empty()) heading += ',';
        heading += complex ? field("re(" + signal.name + ")") + ',' + field("im(" + signal.name + ")")
                           : field(signal.name);
    }
    return heading + (plot.member.empty() ? "\n" : ",member\n");
}

/// "Operating Point" gives "operating-point".
std::string file_word(std::string_view name) {
    std::string word;
    for (const char c : name.substr(0, 40)) {
        if (c >= 'A' && c <= 'Z')
            word += static_cast<char>(c - 'A' + 'a');
        else if ((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9'))
            word += c;
        else if (!word.empty() && word.back() != '-')
            word += '-';
    }
    if (word.ends_with('-')) word.pop_back();
    return word.empty() ? "table" : word;
}

/// The contents of one file. Only sweeps are long, so the rest wait to see whether one takes the main file.
struct Sheet {
    Sheet(std::string what, const std::string& first_lines)
        : name(std::move(what)), heading(first_lines.substr(0, first_lines.find('\n') + 1)),
          block(first_lines) {}

    std::string name, heading, block, last_member;
    std::optional<OutputFile> file;
};

class CsvWriter final : public IWriter {
public:
    static constexpr About about{"csv",
                                 "Comma-separated values, for spreadsheets\n"
                                 "A file holds one rectangular table. The first sweep takes the name that "
                                 "was given, and anything else lies beside it in NAME.WHAT.csv."};

    void begin_plot(const PlotHeader& header) override {
        plot_ = header;
        sheet_ = nullptr;
        line_end_ = header.member.empty() ? "\n" : ',' + field(header.member) + '\n';
    }

    void row(std::span<const double> values) override {
        if (sheet_ == nullptr) choose_sheet();
        auto& block = sheet_->block;
        append_number(block, values[0]);
        for (const double value : values.subspan(plot_.complex && plot_.swept ? 2 : 1)) {
            block += ',';
            append_number(block, value);
        }
        block += line_end_;
        if (plot_.swept && block.size() >= OutputFile::block_size) flush(*sheet_);
    }

    void end_plot() override {
        if (sheet_ != nullptr && plot_.swept) flush(*sheet_);
    }

    void table(const Table& table) override {
        std::string text;
        const auto add_line = [&](const auto& cells) {
            for (std::size_t k = 0; k < cells.size(); ++k) {
                const Cell& cell = cells[k];
                if (k > 0) text += ',';
                if (cell.text) text += field(*cell.text);
                if (cell.has_number()) append_number(text, cell.number);
            }
            text += '\n';
        };
        add_line(table.columns);
        for (const auto& row : table.rows) add_line(row);
        sheets_.emplace_back(table.name, text);
    }

    void finish() override {
        for (auto& sheet : sheets_) {
            flush(sheet);
            sheet.file->close();
        }
    }

private:
    /// The members of a family share a sheet. A member that comes again is another analysis of that kind.
    void choose_sheet() {
        const auto heading = heading_of(plot_);
        const auto family = std::find_if(sheets_.begin(), sheets_.end(), [&](const Sheet& sheet) {
            return sheet.name == plot_.name && sheet.heading == heading && sheet.last_member != plot_.member;
        });
        sheet_ = family != sheets_.end() ? &*family : &sheets_.emplace_back(plot_.name, heading);
        sheet_->last_member = plot_.member;
    }

    void flush(Sheet& sheet) {
        if (!sheet.file) sheet.file.emplace(claim_path(sheet.name));
        sheet.file->append(sheet.block);
        sheet.block.clear();
    }

    std::filesystem::path claim_path(const std::string& name) {
        auto file = path();
        const auto is_taken = [&](const Sheet& sheet) { return sheet.file && sheet.file->path() == file; };
        for (int copy = 1; std::any_of(sheets_.begin(), sheets_.end(), is_taken); ++copy) {
            const auto word = file_word(name) + (copy > 1 ? '-' + std::to_string(copy) : "");
            file.replace_filename(path().stem().string() + '.' + word + path().extension().string());
        }
        if (file != path()) note(name + " is in '" + file.string() + "'");
        return file;
    }

    std::deque<Sheet> sheets_;
    PlotHeader plot_;
    Sheet* sheet_ = nullptr; ///< of the open plot, once it has a row
    std::string line_end_;
};

} // namespace

STAMPEDE_PLUGIN(CsvWriter)

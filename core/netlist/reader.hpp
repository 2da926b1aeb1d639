#pragma once

#include "netlist/description.hpp"

namespace stampede::core::netlist {

/// The decoded text of a file.
struct Source {
    const std::string* name = nullptr;
    std::string_view text;
    std::string_view section; ///< of a SPICE library; empty for the whole file
    bool is_main = false;
};

/// What the readers of both formats share: the description that they fill, and the files that they include.
class Reader {
public:
    Reader(Description& target, Catalogue& plugins, const Reporter& reporter)
        : description(target), catalogue(plugins), reporter_(reporter) {}

    void read_main(const std::filesystem::path& file, std::string_view text);
    /// Reads a file of either format, or one section of a library, into a definition.
    void include(std::string_view written, std::string_view section, Definition& into, const Location& where);
    /// The file that `include` would read. It may not exist.
    [[nodiscard]] std::filesystem::path locate(std::string_view written, const Location& where) const;
    /// Called for each card or node, so that files which include each other many times over are refused
    /// early.
    void count_item(const Location& where);

    /// Adds a signal as .print or .save write it, or "all". Only the latter kind limits what else is saved.
    void add_signal(std::string_view written, bool limits_saved, const Location& where);
    /// Adds "v(node)", "node" or "i(device)" with its value.
    void add_node_value(std::vector<Argument>& values, Argument value);
    void warn(const Location& where, std::string_view text) const;
    std::string_view keep(std::string_view text) { return description.arena.text(text); }

    Description& description;
    Catalogue& catalogue;

private:
    struct File {
        const std::string* name;
        std::string text;
        std::set<std::string> sections_read;
    };
    struct Inclusion {
        std::filesystem::path file;
        std::string_view section;
        bool is_repeat;
    };

    void read(const Source& source, Definition& into);

    const Reporter& reporter_;
    std::map<std::filesystem::path, File> files_;
    std::vector<Inclusion> open_;
    std::size_t inclusions_ = 0, reread_bytes_ = 0, reread_items_ = 0;
    bool saves_everything_ = false;
};

/// The library lacks the section that was asked for: the fault lies with the line that asked.
class MissingSection : public InputError {
public:
    using InputError::InputError;
};

/// Any other file is read as SPICE.
bool is_yaml(const std::filesystem::path& file);
void read_spice(Reader& reader, const Source& source, Definition& into);
void read_yaml(Reader& reader, const Source& source, Definition& into);

} // namespace stampede::core::netlist

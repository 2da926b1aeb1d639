#include "netlist/reader.hpp"

#include "netlist/characters.hpp"
#include "netlist/limits.hpp"
#include "netlist/signal_names.hpp"
#include "netlist/text_file.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace stampede::core::netlist {
namespace {

namespace fs = std::filesystem;

fs::path identity(const fs::path& file) {
    std::error_code error;
    fs::path canonical = fs::canonical(file, error);
    return error ? file : canonical;
}

std::string without_spaces(std::string_view text) {
    std::string result(text);
    std::erase_if(result, is_space);
    return result;
}

} // namespace

bool is_yaml(const fs::path& file) {
    const std::string ending = lower(file.extension().string());
    return ending == ".yaml" || ending == ".yml";
}

void Reader::read_main(const fs::path& file, std::string_view text) {
    open_.push_back({identity(file), {}, false});
    read({&description.files.emplace_back(file.string()), text, {}, true}, description.top());
    open_.pop_back();
}

fs::path Reader::locate(std::string_view written, const Location& where) const {
    const Location main{&description.files.front()};
    // Schematic editors write the absolute paths of the machine that they ran on.
    const bool is_from_windows = written.size() > 2 && written[1] == ':';
    const std::string_view name =
        is_from_windows ? written.substr(written.find_last_of("/\\:") + 1) : written;
    fs::path beside = find_file(name, where);
    std::error_code error;
    if (fs::exists(beside, error)) return beside;
    fs::path beside_main = find_file(name, main);
    return fs::exists(beside_main, error) ? beside_main : beside;
}

void Reader::include(std::string_view written, std::string_view section, Definition& into,
                     const Location& where) {
    const fs::path path = locate(written, where);
    const fs::path key = identity(path);
    for (const Inclusion& outer : open_)
        if (outer.file == key && outer.section == section)
            throw InputError(where, fmt::format("'{}' includes itself: the includes form a cycle", written));
    if (open_.size() > limits::include_depth)
        throw InputError(
            where, fmt::format("includes are nested deeper than the limit of {}", limits::include_depth));
    if (++inclusions_ > limits::inclusions)
        throw InputError(where,
                         fmt::format("there are more includes than the limit of {}", limits::inclusions));

    auto found = files_.find(key);
    if (found == files_.end()) {
        std::string text = read_text_file(path, where);
        found =
            files_.emplace(key, File{&description.files.emplace_back(path.string()), std::move(text)}).first;
    } else if ((reread_bytes_ += found->second.text.size()) > limits::reread_bytes) {
        throw InputError(where, fmt::format("files are included again for more than the limit of {} MiB",
                                            limits::reread_bytes >> 20));
    }
    File& file = found->second;
    if (!section.empty() && is_yaml(path)) throw InputError(where, "a YAML file has no sections");
    open_.push_back({key, section, !file.sections_read.emplace(section).second});
    try {
        read({file.name, file.text, section}, into);
    } catch (const MissingSection& missing) {
        open_.pop_back();
        throw InputError(where, missing.what());
    } catch (const InputError&) {
        open_.pop_back();
        throw;
    }
    open_.pop_back();
}

void Reader::read(const Source& source, Definition& into) {
    (is_yaml(*source.name) ? read_yaml : read_spice)(*this, source, into);
}

void Reader::count_item(const Location& where) {
    if (open_.back().is_repeat && ++reread_items_ > limits::reread_items)
        throw InputError(where,
                         fmt::format("files that are included again add more than the limit of {} items",
                                     limits::reread_items));
}

void Reader::add_signal(std::string_view written, bool limits_saved, const Location& where) {
    const std::string text = without_spaces(written);
    if (has_word("all allv alli * v(*) i(*)", text)) {
        description.save_all = saves_everything_ = true;
        if (text == all_currents) description.saved.push_back({all_currents, where});
        return;
    }
    if (has_word("time frequency", text)) return;
    const std::string name = plain_signal(text);
    if (name.empty() || name.find('*') != std::string::npos) {
        warn(where, fmt::format("'{}' is not saved: only v(node), v(node,node), i(device), p(device) and "
                                "@device[output] are signals",
                                excerpt(text)));
        return;
    }
    description.saved.push_back({keep(name), where});
    if (limits_saved) description.save_all = saves_everything_;
}

void Reader::add_node_value(std::vector<Argument>& values, Argument value) {
    std::string node = without_spaces(value.key);
    if (node.starts_with("v(") && node.ends_with(')')) node = node.substr(2, node.size() - 3);
    if (node.ends_with(",0")) node.resize(node.size() - 2);
    if (node.find(',') != std::string::npos)
        throw InputError(value.where,
                         fmt::format("cannot set '{}': give the voltage of each node, or ic= on a "
                                     "capacitor",
                                     excerpt(value.key)));
    value.key = keep(node);
    values.push_back(value);
}

void Reader::warn(const Location& where, std::string_view text) const {
    if (reporter_) reporter_(Severity::warning, located(where, text));
}

} // namespace stampede::core::netlist

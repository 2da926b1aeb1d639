#include "harness.hpp"

#include "netlist/flatten/size.hpp"
#include "netlist/netlist.hpp"
#include "netlist/text_file.hpp"
#include "netlist/yaml/writer.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <cstdlib>

namespace stampede::fuzz {
namespace {
using namespace core;

void ignore(Severity, const std::string&) {}

Catalogue& catalogue() {
    static const auto instance = [] {
        auto made = std::make_unique<Catalogue>(plugin_search_path({PLUGIN_FOLDER}), ignore);
        static_cast<void>(made->require(STAMPEDE_DEVICE, "resistor", {}));
        return made;
    }();
    return *instance;
}

/// Inputs may read the files in FILE_FOLDER, and no others.
bool may_leave_folder(const std::string& text) {
    const auto has_any = [lowered = lower(text)](std::initializer_list<const char*> pieces) {
        return std::any_of(pieces.begin(), pieces.end(),
                           [&](const char* piece) { return lowered.find(piece) != std::string::npos; });
    };
    return has_any({"inc", "lib", "file", "plugins", "\\x", "\\u", "\\\n"}) && has_any({"/", "\\", ".."});
}

/// A few bytes may rightly ask for millions of devices, which would only slow the search.
bool is_large(const Description& description) {
    netlist::Arena arena;
    const Options options;
    netlist::Frame top(description.top());
    netlist::Evaluator evaluator(arena, options);
    return netlist::check_size(top, evaluator).items > 5000;
}

} // namespace

void try_circuit(const char* file_name, std::string bytes) {
    Catalogue& plugins = catalogue();
    const std::filesystem::path folder = FILE_FOLDER;
    std::string yaml;
    FlatCircuit original;
    try {
        std::string text = netlist::decode_text(std::move(bytes), {});
        if (may_leave_folder(text)) return;
        const auto description =
            read_circuit_text(folder / file_name, std::move(text), plugins, false, ignore);
        if (is_large(*description)) return;
        original = flatten(description, {}, plugins, ignore);
        yaml = netlist::write_yaml(*description, folder);
    } catch (const InputError&) {
        return;
    }
    const FlatCircuit again = flatten(
        read_circuit_text(folder / "converted.yaml", yaml, plugins, false, ignore), {}, plugins, ignore);
    if (again.terminals != original.terminals || again.devices.size() != original.devices.size())
        throw std::logic_error("another circuit after conversion:\n" + yaml);
}

} // namespace stampede::fuzz

#include "netlist/netlist.hpp"

#include "netlist/linker.hpp"
#include "netlist/text_file.hpp"
#include "netlist/yaml/writer.hpp"

#include <fmt/format.h>

namespace stampede::core {
namespace {
using namespace netlist;

void load_libraries(const Description& description, Catalogue& catalogue, bool trust) {
    for (const auto& [path, where] : description.libraries) {
        if (!trust)
            throw InputError(where,
                             fmt::format("the circuit lists the library '{}', and loading it runs its code; "
                                         "pass --trust to allow that",
                                         path.string()));
        catalogue.add(load_plugin(path, where));
    }
}

std::shared_ptr<Description> read_and_link(const std::filesystem::path& file, std::string text,
                                           Catalogue& catalogue, bool trust, const Reporter& reporter) {
    auto description = std::make_shared<Description>();
    Reader reader(*description, catalogue, reporter);
    reader.read_main(file, text);
    std::string().swap(text); // it may be large, and all that is needed of it is in the arena
    load_libraries(*description, catalogue, trust);
    Linker(reader).link();
    return description;
}

} // namespace

std::shared_ptr<const Description> read_circuit_text(const std::filesystem::path& file, std::string text,
                                                     Catalogue& catalogue, bool trust,
                                                     const Reporter& reporter) {
    auto description = read_and_link(file, std::move(text), catalogue, trust, reporter);
    if (description->analyses.empty() && !description->top().devices.empty() && reporter)
        reporter(Severity::note,
                 located({&description->files.front()}, "there is no analysis, so 'op' is run"));
    return description;
}

std::shared_ptr<const Description> read_circuit(const std::filesystem::path& file, Catalogue& catalogue,
                                                bool trust, const Reporter& reporter) {
    return read_circuit_text(file, read_text_file(file, {}), catalogue, trust, reporter);
}

std::string convert_circuit(const std::filesystem::path& file, const std::filesystem::path& folder,
                            Catalogue& catalogue, bool trust, const Reporter& reporter) {
    const auto description = read_and_link(file, read_text_file(file, {}), catalogue, trust, reporter);
    // Its errors are best reported against the original. A library has no devices, and nothing to expand.
    if (!description->top().devices.empty()) flatten(description, {}, catalogue, reporter);
    Reader reader(*description, catalogue, reporter);
    Linker(reader).link_unused();
    return write_yaml(*description, folder);
}

} // namespace stampede::core

#include "netlist/netlist.hpp"

#include "netlist/linker.hpp"
#include "netlist/text_file.hpp"

#include <fmt/core.h>

namespace stampede::core {

using namespace netlist;

std::shared_ptr<const Description> read_circuit_text(const std::filesystem::path& file, std::string text,
                                                     Catalogue& catalogue, bool trust,
                                                     const Reporter& reporter) {
    auto description = std::make_shared<Description>();
    Reader reader(*description, catalogue, reporter);
    reader.read_main(file, text);
    std::string().swap(text);

    for (const auto& [path, where] : description->libraries) {
        if (!trust)
            throw InputError(where,
                             fmt::format("the circuit lists the library '{}', and loading it runs its code; "
                                         "pass --trust to allow that",
                                         path.string()));
        catalogue.add(load_plugin(path, where));
    }
    Linker(reader).link();
    if (description->analyses.empty() && reporter)
        reporter(Severity::note,
                 located({&description->files.front()}, "there is no analysis, so 'op' is run"));
    return description;
}

std::shared_ptr<const Description> read_circuit(const std::filesystem::path& file, Catalogue& catalogue,
                                                bool trust, const Reporter& reporter) {
    return read_circuit_text(file, read_text_file(file, {}), catalogue, trust, reporter);
}

} // namespace stampede::core

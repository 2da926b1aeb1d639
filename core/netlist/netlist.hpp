#pragma once

#include "circuit/flat_circuit.hpp"

#include <optional>

namespace stampede::core {

namespace netlist {
struct Description;
}
/// A circuit as its files describe it, with hierarchy and expressions.
using netlist::Description;

/// Reads YAML if the name ends in .yaml or .yml, else SPICE. With `trust`, the libraries that the circuit
/// lists are added to the catalogue; without, listing any is an error.
std::shared_ptr<const Description> read_circuit(const std::filesystem::path& file, Catalogue& catalogue,
                                                bool trust, const Reporter& reporter);

/// The same for text in UTF-8 that is already in memory, as if it were in that file.
std::shared_ptr<const Description> read_circuit_text(const std::filesystem::path& file, std::string text,
                                                     Catalogue& catalogue, bool trust,
                                                     const Reporter& reporter);

/// The circuit as the text of one YAML file that is to lie in `folder`. It holds all that the circuit's own
/// file defines, and what is used of the files that it includes.
std::string convert_circuit(const std::filesystem::path& file, const std::filesystem::path& folder,
                            Catalogue& catalogue, bool trust, const Reporter& reporter);

/// What the command line or a sweep sets over the files. Later entries win.
struct Overrides {
    /// A key is a top-level parameter, "model.parameter" or "device.parameter"; or a device, which stands for
    /// its first positional parameter. A value is an expression.
    std::vector<std::pair<std::string, std::string>> parameters;
    /// Any option, "temp" and "method" among them.
    std::vector<std::pair<std::string, std::string>> options;
    /// Signals to save beside those that the files ask for.
    std::vector<SavedSignal> signals = {};
    /// Picks the values of normal(), uniform() and the like. Without it they are nominal.
    std::optional<std::uint64_t> sample = {};
};

/// One number of one device. An override sets it to its own value times `scale`.
struct Site {
    std::uint32_t device, parameter;
    double scale;
};
/// Where a key of Overrides::parameters takes effect, if that is sure to be one such place and no other.
std::optional<Site> site_of(const std::string& key, const Description& description,
                            const FlatCircuit& circuit);

/// Expands and evaluates. Several threads may flatten one description at once.
FlatCircuit flatten(const std::shared_ptr<const Description>& description, const Overrides& overrides,
                    Catalogue& catalogue, const Reporter& reporter);

} // namespace stampede::core

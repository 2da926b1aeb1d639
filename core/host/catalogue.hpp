#pragma once

#include "support/diagnostics.hpp"

#include <stampede/abi/device.h>
#include <stampede/boundary.hpp>

#include <filesystem>
#include <memory>
#include <span>
#include <vector>

namespace stampede::core {

using stampede::detail::reaches;

/// A loaded plugin. Its library stays loaded for as long as anything holds it.
struct Plugin {
    const stampede_descriptor* descriptor = nullptr;
    std::filesystem::path path; ///< empty for a card that is no library, such as .step
    std::shared_ptr<void> library;

    [[nodiscard]] std::string_view name() const { return descriptor->name; }
    [[nodiscard]] std::span<const stampede_parameter> parameters() const {
        return {descriptor->parameters, descriptor->parameter_count};
    }
    [[nodiscard]] std::span<const stampede_spice_form> spice_forms() const {
        return {descriptor->spice_forms, descriptor->spice_form_count};
    }
    /// Those that it declares, if it is a device.
    [[nodiscard]] std::span<const stampede_output> outputs() const {
        if (descriptor->kind != STAMPEDE_DEVICE) return {};
        const auto& device = table<stampede_device>();
        if (!reaches(device, &stampede_device::output_count) || device.outputs == nullptr) return {};
        return {device.outputs, device.output_count};
    }
    template <class Table>
    [[nodiscard]] const Table& table() const {
        return *static_cast<const Table*>(descriptor->table);
    }
};

using PluginPtr = std::shared_ptr<const Plugin>;

/// "device", "integrator", ...
std::string_view kind_name(std::uint32_t kind);

/// Loads one library and checks its descriptor. Throws InputError if it is no plugin of this ABI.
PluginPtr load_plugin(const std::filesystem::path& file, const Location& where = {});

/// The folder that holds the bin/ and lib/ of the running Stampede, be that a program or a library.
std::filesystem::path installation_folder();

/// `given`, then STAMPEDE_PLUGIN_PATH, the user's data folder and the installation.
std::vector<std::filesystem::path> plugin_search_path(std::vector<std::filesystem::path> given);

/// Finds plugins by name. An earlier folder hides a later one. Safe to use from several threads.
///
/// Every library directly in a folder is read. Its subfolders devices/, integrators/ and so on are read only
/// as far as needed, which keeps start-up short.
class Catalogue {
public:
    Catalogue(std::vector<std::filesystem::path> folders, Reporter reporter);
    ~Catalogue();
    Catalogue(const Catalogue&) = delete;
    Catalogue& operator=(const Catalogue&) = delete;

    /// Adds a plugin ahead of all folders: a library that a circuit lists, or the card of a campaign.
    void add(PluginPtr plugin);

    /// By name or alias; null if there is none.
    PluginPtr find(std::uint32_t kind, std::string_view name);
    /// The same, but throws InputError with the nearest spelling.
    PluginPtr require(std::uint32_t kind, std::string_view name, const Location& where);
    /// In search order.
    std::vector<PluginPtr> all(std::uint32_t kind);

    /// Unloads every library that only the catalogue holds. It can still be found later.
    void unload_unused();

private:
    struct State;
    std::unique_ptr<State> state_;
};

} // namespace stampede::core

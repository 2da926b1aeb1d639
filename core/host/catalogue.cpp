#include "host/catalogue.hpp"

#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <mutex>
#include <utility>

namespace stampede::core {
namespace {

namespace fs = std::filesystem;

/// A library in a search folder. What it holds is remembered after it is unloaded.
struct Library {
    fs::path path;
    bool read = false;
    std::uint32_t kind = 0;
    std::string name, aliases;
    std::string fault; ///< why it is no plugin
    bool fault_told = false;
    PluginPtr plugin;

    const PluginPtr& load() {
        if (plugin || !fault.empty()) return plugin;
        read = true;
        try {
            plugin = load_plugin(path);
        } catch (const InputError& error) {
            fault = error.what();
            return plugin;
        }
        kind = plugin->descriptor->kind;
        name = plugin->name();
        aliases = plugin->descriptor->aliases != nullptr ? plugin->descriptor->aliases : "";
        return plugin;
    }
};

using Folder = std::vector<Library>;

std::string subfolder_of(std::uint32_t kind) {
    return kind == STAMPEDE_ANALYSIS ? "analyses" : std::string(kind_name(kind)) + 's';
}

Folder list_folder(const fs::path& path) {
    std::vector<fs::path> files;
    std::error_code absent;
    for (const auto& entry : fs::directory_iterator(path, absent))
        if (entry.path().extension() == ".so") files.push_back(entry.path());
    std::sort(files.begin(), files.end());
    Folder folder(files.size());
    for (std::size_t k = 0; k < files.size(); ++k) folder[k].path = std::move(files[k]);
    return folder;
}

void refuse_twins(const Folder& folder) {
    for (auto a = folder.begin(); a != folder.end(); ++a)
        for (auto b = folder.begin(); b != a; ++b)
            if (a->kind != 0 && a->kind == b->kind && a->name == b->name)
                throw InputError(fmt::format("{} and {} are both the {} '{}'; remove one", b->path.string(),
                                             a->path.string(), kind_name(a->kind), a->name));
}

} // namespace

struct Catalogue::State {
    std::vector<fs::path> roots;
    Reporter reporter;
    std::vector<PluginPtr> added;
    std::map<fs::path, Folder> folders;
    std::map<std::pair<std::uint32_t, std::string>, PluginPtr> known; ///< what searches have found
    std::mutex mutex;

    Folder& listed_folder(const fs::path& path) {
        const auto [at, is_new] = folders.try_emplace(path);
        if (is_new) at->second = list_folder(path);
        return at->second;
    }

    void read_all(Folder& folder) const {
        for (auto& library : folder) {
            if (!library.read) library.load();
            if (!library.fault.empty() && !std::exchange(library.fault_told, true) && reporter)
                reporter(Severity::warning, library.fault);
        }
        refuse_twins(folder);
    }

    /// Visits the folders that may hold this kind, in search order, until `visit` returns a plugin.
    template <class Visit>
    PluginPtr search(std::uint32_t kind, Visit visit) {
        for (const auto& root : roots) {
            if (PluginPtr found = visit(listed_folder(root), false)) return found;
            if (PluginPtr found = visit(listed_folder(root / subfolder_of(kind)), true)) return found;
        }
        return nullptr;
    }

    PluginPtr find_in(Folder& folder, bool sorted_by_kind, std::uint32_t kind, std::string_view name) const {
        for (auto& library : folder) {
            if (library.path.stem() != name) continue;
            if (!library.load()) throw InputError(library.fault);
            if (sorted_by_kind && library.kind == kind && library.name == name) return library.plugin;
        }
        read_all(folder);
        for (auto& library : folder)
            if (library.kind == kind && library.name == name) return library.load();
        for (auto& library : folder)
            if (library.kind == kind && has_word(library.aliases.c_str(), name)) return library.load();
        return nullptr;
    }
};

Catalogue::Catalogue(std::vector<fs::path> folders, Reporter reporter) : state_(std::make_unique<State>()) {
    state_->roots = std::move(folders);
    state_->reporter = std::move(reporter);
}

Catalogue::~Catalogue() = default;

void Catalogue::add(PluginPtr plugin) {
    const std::lock_guard lock(state_->mutex);
    state_->added.push_back(std::move(plugin));
}

PluginPtr Catalogue::find(std::uint32_t kind, std::string_view name) {
    const std::lock_guard lock(state_->mutex);
    for (const auto& plugin : state_->added)
        if (plugin->descriptor->kind == kind &&
            (plugin->name() == name || has_word(plugin->descriptor->aliases, name)))
            return plugin;
    const std::pair key(kind, std::string(name));
    if (const auto known = state_->known.find(key); known != state_->known.end()) return known->second;
    PluginPtr found = state_->search(kind, [&](Folder& folder, bool sorted_by_kind) {
        return state_->find_in(folder, sorted_by_kind, kind, name);
    });
    if (found) state_->known.emplace(key, found);
    return found;
}

PluginPtr Catalogue::require(std::uint32_t kind, std::string_view name, const Location& where) {
    try {
        if (PluginPtr found = find(kind, name)) return found;
    } catch (const InputError& error) {
        throw InputError(where, error.what());
    }
    std::vector<std::string> names;
    for (const auto& plugin : all(kind)) names.emplace_back(plugin->name());
    const std::string nearest = suggestion(name, names);
    throw InputError(where,
                     fmt::format("there is no {} '{}'{}", kind_name(kind), name,
                                 nearest.empty() ? "; `stampede plugins` lists those installed" : nearest));
}

std::vector<PluginPtr> Catalogue::all(std::uint32_t kind) {
    const std::lock_guard lock(state_->mutex);
    std::vector<PluginPtr> result;
    const auto offer = [&](const PluginPtr& plugin) {
        if (!plugin || plugin->descriptor->kind != kind) return;
        if (std::none_of(result.begin(), result.end(),
                         [&](const PluginPtr& p) { return p->name() == plugin->name(); }))
            result.push_back(plugin);
    };
    for (const auto& plugin : state_->added) offer(plugin);
    state_->search(kind, [&](Folder& folder, bool /*sorted_by_kind*/) -> PluginPtr {
        state_->read_all(folder);
        for (auto& library : folder)
            if (library.kind == kind) offer(library.load());
        return nullptr;
    });
    return result;
}

void Catalogue::unload_unused() {
    const std::lock_guard lock(state_->mutex);
    state_->known.clear();
    for (auto& [path, folder] : state_->folders)
        for (auto& library : folder)
            if (library.plugin.use_count() == 1) library.plugin.reset();
}

} // namespace stampede::core

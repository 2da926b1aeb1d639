#include "host/catalogue.hpp"

#include <stampede/abi/controller.h>
#include <stampede/abi/integrator.h>
#include <stampede/abi/partitioner.h>
#include <stampede/abi/solver.h>
#include <stampede/abi/writer.h>

#include <boost/dll/runtime_symbol_info.hpp>
#include <boost/dll/shared_library.hpp>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <link.h>

namespace stampede::core {
namespace {

/// `last` is the last field of the table's first release, which any later one begins with.
template <class Table, class Last, class... Needed>
bool is_whole(const void* raw, Last Table::*last, Needed... needed) {
    const auto& table = *static_cast<const Table*>(raw);
    return reaches(table, last) && ((table.*needed != nullptr) && ...);
}

bool table_is_whole(const stampede_descriptor& descriptor) {
    const void* table = descriptor.table;
    if (table == nullptr) return false;
    using A = stampede_analysis;
    using C = stampede_controller;
    using D = stampede_device;
    using I = stampede_integrator;
    using P = stampede_partitioner;
    using S = stampede_solver;
    using W = stampede_writer;
    switch (descriptor.kind) {
    case STAMPEDE_DEVICE: return is_whole(table, &D::build, &D::terminals, &D::build);
    case STAMPEDE_INTEGRATOR:
        return is_whole(table, &I::owns_breakpoints, &I::start, &I::restart, &I::try_step, &I::interpolate,
                        &I::accept, &I::reject);
    case STAMPEDE_CONTROLLER: return is_whole(table, &C::propose, &C::fixed_step, &C::reset, &C::propose);
    case STAMPEDE_PARTITIONER: return is_whole(table, &P::partition, &P::partition);
    case STAMPEDE_SOLVER:
        return is_whole(table, &S::cost, &S::start, &S::create_factors, &S::release_factors, &S::factor,
                        &S::solve, &S::cost);
    case STAMPEDE_ANALYSIS: return is_whole(table, &A::observe, &A::run);
    default:
        return is_whole(table, &W::name_unknowns, &W::open, &W::begin_plot, &W::write_row, &W::end_plot,
                        &W::finish);
    }
}

/// What is wrong with a descriptor, or nothing.
std::string fault_of(const stampede_descriptor* descriptor) {
    if (descriptor == nullptr) return "its stampede_plugin function gives no descriptor";
    if (descriptor->abi_version != STAMPEDE_ABI_VERSION)
        return fmt::format("it was built for ABI version {}, and this program has version {}",
                           descriptor->abi_version, STAMPEDE_ABI_VERSION);
    if (!reaches(*descriptor, &stampede_descriptor::extension)) return "its descriptor's size is too small";
    if (descriptor->kind < STAMPEDE_DEVICE || descriptor->kind > STAMPEDE_WRITER)
        return fmt::format("its kind, {}, is unknown", descriptor->kind);
    if (descriptor->name == nullptr || descriptor->help == nullptr || descriptor->create == nullptr ||
        descriptor->destroy == nullptr)
        return "its descriptor lacks a name, help, create or destroy";
    if (descriptor->parameter_count > 0 &&
        (descriptor->parameters == nullptr ||
         std::any_of(descriptor->parameters, descriptor->parameters + descriptor->parameter_count,
                     [](const stampede_parameter& p) { return p.name == nullptr || p.help == nullptr; })))
        return "one of its parameters lacks a name or help";
    if (!table_is_whole(*descriptor)) return "its table is too small or lacks a function";
    const auto is_bare = [](const stampede_output& o) { return o.name == nullptr || o.help == nullptr; };
    if (std::ranges::any_of(Plugin{descriptor}.outputs(), is_bare))
        return "one of its outputs lacks a name or help";
    return {};
}

std::string environment(const char* name) {
    const char* value = std::getenv(name);
    return value != nullptr ? value : "";
}

} // namespace

std::string_view kind_name(std::uint32_t kind) {
    constexpr std::array<std::string_view, 8> names{"plugin",      "device", "integrator", "controller",
                                                    "partitioner", "solver", "analysis",   "writer"};
    return names[kind < names.size() ? kind : 0];
}

PluginPtr load_plugin(const std::filesystem::path& file, const Location& where) {
    const auto refusal = [&](std::string_view why) {
        return InputError(where, fmt::format("{} is no usable plugin: {}", file.string(), why));
    };
    auto library = std::make_shared<boost::dll::shared_library>();
    std::error_code error;
    library->load(std::filesystem::absolute(file), error,
                  boost::dll::load_mode::rtld_now | boost::dll::load_mode::rtld_local);
    if (error) {
        const char* reason = dlerror();
        throw refusal(reason != nullptr ? reason : error.message());
    }
    if (!library->has("stampede_plugin")) throw refusal("it lacks the symbol stampede_plugin");
    const stampede_descriptor* descriptor = library->get<const stampede_descriptor*()>("stampede_plugin")();
    if (const std::string fault = fault_of(descriptor); !fault.empty()) throw refusal(fault);
    return std::make_shared<Plugin>(Plugin{descriptor, file, std::move(library)});
}

std::filesystem::path installation_folder() {
    // This code lies in bin/ as part of a program, which has no name here, or else in lib/.
    Dl_info symbol{};
    link_map* holder = nullptr;
    dladdr1(reinterpret_cast<void*>(&environment), &symbol, reinterpret_cast<void**>(&holder),
            RTLD_DL_LINKMAP);
    const bool in_library = holder != nullptr && *holder->l_name != '\0';
    const auto file =
        in_library ? std::filesystem::weakly_canonical(holder->l_name) : boost::dll::program_location();
    return file.parent_path().parent_path();
}

std::vector<std::filesystem::path> plugin_search_path(std::vector<std::filesystem::path> given) {
    for (const auto& folder : given)
        if (!std::filesystem::is_directory(folder))
            throw InputError(fmt::format("the plugin folder {} does not exist", folder.string()));
    const std::string variable = environment("STAMPEDE_PLUGIN_PATH");
    for (std::size_t start = 0; start < variable.size();) {
        const std::size_t end = std::min(variable.find(':', start), variable.size());
        if (end > start) given.emplace_back(variable.substr(start, end - start));
        start = end + 1;
    }
    if (const std::filesystem::path data = environment("XDG_DATA_HOME"); !data.empty())
        given.push_back(data / "stampede/plugins");
    else if (const std::filesystem::path home = environment("HOME"); !home.empty())
        given.push_back(home / ".local/share/stampede/plugins");
    given.push_back(installation_folder() / STAMPEDE_PLUGIN_DIR);
    return given;
}

} // namespace stampede::core

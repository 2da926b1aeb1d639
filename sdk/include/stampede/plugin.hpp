#pragma once

#include "boundary.hpp"
#include "parameter.hpp"

#include <memory>
#include <stdexcept>
#include <string>

namespace stampede {

/// Throw this for input that is wrong or unsupported. Any other exception fails the simulation.
class Refusal : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// A failure of which the user has been told, on its way back to the core.
struct Reported : std::exception {
    explicit Reported(stampede_status failure) : status(failure) {}
    stampede_status status;
};

/// True for OK, false for RETRY; anything worse is thrown.
inline bool succeeded(stampede_status status) {
    if (status > STAMPEDE_RETRY) throw Reported(status);
    return status == STAMPEDE_OK;
}

/// Every plugin has `static constexpr About about`, and may have `static constexpr const char* example`.
struct About {
    const char* name;
    const char* help;
    const char* aliases = nullptr;
};

/// A device or an analysis may have `static constexpr SpiceForm spice[]`.
using SpiceForm = stampede_spice_form;

/// The base of all plugins: parameters, and the services of the core. Neither works in a constructor.
class Plugin {
public:
    Plugin() = default;
    Plugin(const Plugin&) = delete;
    Plugin& operator=(const Plugin&) = delete;
    virtual ~Plugin() = default;

    [[nodiscard]] const stampede_host& host() const { return *host_; }
    void note(const std::string& text) const { host_->report(host_, STAMPEDE_NOTE, text.c_str()); }
    void warn(const std::string& text) const { host_->report(host_, STAMPEDE_WARNING, text.c_str()); }
    [[nodiscard]] double option(const char* name) const { return host_->option(host_, name); }
    void set_statistic(const char* name, double value) const { host_->set_statistic(host_, name, value); }

    /// Calls task(0) ... task(count - 1), on threads if the run has any.
    template <class Task>
    void parallel_for(uint32_t count, Task task) const {
        std::vector<stampede_status> statuses(host_->threads > 1 ? count : 0);
        if (statuses.empty()) {
            for (uint32_t k = 0; k < count; ++k) task(k);
            return;
        }
        auto guarded_task = [&](uint32_t k) { statuses[k] = guarded([&] { task(k); }); };
        host_->parallel_for(
            host_, count,
            [](void* context, uint32_t k) { (*static_cast<decltype(guarded_task)*>(context))(k); },
            &guarded_task);
        for (const stampede_status status : statuses) succeeded(status);
    }

    /// Runs `body` at the ABI's boundary: exceptions are reported, and a result of false means RETRY.
    template <class Body>
    stampede_status guarded(Body&& body) const noexcept {
        return guarded(*host_, body);
    }
    template <class Body>
    static stampede_status guarded(const stampede_host& host, Body&& body) noexcept {
        try {
            if constexpr (std::is_void_v<decltype(body())>) {
                body();
                return STAMPEDE_OK;
            } else {
                return body() ? STAMPEDE_OK : STAMPEDE_RETRY;
            }
        } catch (const Reported& failure) {
            return failure.status;
        } catch (const Refusal& refusal) {
            host.report(&host, STAMPEDE_ERROR, refusal.what());
            return STAMPEDE_REFUSED;
        } catch (const std::exception& error) {
            host.report(&host, STAMPEDE_ERROR, error.what());
        } catch (...) {
            host.report(&host, STAMPEDE_ERROR, "an exception of unknown type");
        }
        return STAMPEDE_FAILED;
    }

    /// A plugin with extensions hides this function with its own.
    static const void* extension(const char* /*id*/) { return nullptr; }

    template <class Derived>
    static const stampede_descriptor* describe() noexcept;

protected:
    Parameter<double> real(const char* name, double preset, const char* unit, const char* help) {
        return {table_, {name, nullptr, STAMPEDE_REAL, 0, preset, nullptr, 0, 0, nullptr, unit, help}};
    }
    Parameter<int> integer(const char* name, int preset, const char* help) {
        return {table_, declaration(name, STAMPEDE_INTEGER, help, preset)};
    }
    Parameter<bool> flag(const char* name, bool preset, const char* help) {
        return {table_, declaration(name, STAMPEDE_FLAG, help, preset ? 1 : 0)};
    }
    Parameter<std::string_view> text(const char* name, const char* preset, const char* help) {
        return {table_, declaration(name, STAMPEDE_TEXT, help, 0, preset)};
    }
    Parameter<Numbers> numbers(const char* name, const char* help) {
        return {table_, declaration(name, STAMPEDE_NUMBERS, help)};
    }
    Parameter<Names> names(const char* name, const char* help) {
        return {table_, declaration(name, STAMPEDE_NAMES, help)};
    }
    Parameter<Names> devices(const char* name, const char* help) {
        return {table_, declaration(name, STAMPEDE_DEVICES, help)};
    }
    Parameter<Terms> expression(const char* name, const char* help) {
        return {table_, declaration(name, STAMPEDE_EXPRESSION, help)};
    }

    void use_values(const stampede_value* values) { table_.values = values; }

private:
    static stampede_parameter declaration(const char* name, uint32_t type, const char* help,
                                          double number = 0, const char* text = nullptr) {
        return {name, nullptr, type, 0, number, text, 0, 0, nullptr, nullptr, help};
    }

    template <class Derived>
    static stampede_status create(const stampede_host* host, const stampede_value* values, void** self) {
        return guarded(*host, [&] {
            auto made = std::make_unique<Derived>();
            Plugin& base = *made;
            base.host_ = host;
            base.use_values(values);
            *self = made.release();
        });
    }

    ParameterTable table_;
    const stampede_host* host_ = nullptr;
};

template <class Derived>
const stampede_descriptor* Plugin::describe() noexcept try {
    static_assert(
        requires { About(Derived::about); },
        "a plugin needs a public `static constexpr About about{\"name\", \"what it is\"};`");
    static const auto parameters = [] {
        const Derived sample;
        return static_cast<const Plugin&>(sample).table_.declarations;
    }();
    static const auto table = Derived::template make_table<Derived>();
    static const stampede_descriptor descriptor = [] {
        stampede_descriptor result{};
        result.size = sizeof result;
        result.abi_version = STAMPEDE_ABI_VERSION;
        result.kind = Derived::plugin_kind;
        result.name = Derived::about.name;
        result.aliases = Derived::about.aliases;
        result.help = Derived::about.help;
        result.parameters = parameters.data();
        result.parameter_count = static_cast<uint32_t>(parameters.size());
        if constexpr (requires { Derived::spice; }) {
            result.spice_forms = std::data(Derived::spice);
            result.spice_form_count = static_cast<uint32_t>(std::size(Derived::spice));
        }
        if constexpr (requires { Derived::example; }) result.example = Derived::example;
        result.table = &table;
        result.create = create<Derived>;
        result.destroy = [](void* self) { delete static_cast<Derived*>(self); };
        result.extension = Derived::extension;
        return result;
    }();
    return &descriptor;
} catch (...) {
    return nullptr;
}

/// Owns a plugin that another plugin has made. `Table` is the table of its kind.
template <class Table, uint32_t Kind>
class Instance {
public:
    Instance() = default;
    /// `choice` is "NAME:key=value,..."; null asks for the user's choice, and may leave this empty.
    Instance(const stampede_host& host, const char* choice) : host_(&host) {
        succeeded(host.create(&host, Kind, choice, &instance_));
    }
    Instance(Instance&& other) noexcept { *this = std::move(other); }
    Instance& operator=(Instance&& other) noexcept {
        std::swap(host_, other.host_);
        std::swap(instance_, other.instance_);
        return *this;
    }
    ~Instance() {
        if (*this) host_->destroy(host_, instance_);
    }

    explicit operator bool() const { return instance_.descriptor != nullptr; }
    [[nodiscard]] const char* name() const { return instance_.descriptor->name; }
    [[nodiscard]] const Table& table() const {
        return *static_cast<const Table*>(instance_.descriptor->table);
    }
    [[nodiscard]] void* self() const { return instance_.self; }

private:
    const stampede_host* host_ = nullptr;
    stampede_instance instance_{};
};

} // namespace stampede

/// Exports a plugin class. One to a library.
#define STAMPEDE_PLUGIN(Class)                                                                               \
    STAMPEDE_EXPORT const stampede_descriptor* stampede_plugin() {                                           \
        return ::stampede::Plugin::describe<Class>();                                                        \
    }

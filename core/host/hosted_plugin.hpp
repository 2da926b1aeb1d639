#pragma once

#include "host/host.hpp"

namespace stampede::core {

/// One instance of a plugin, with the host that it talks to.
class HostedPlugin : private stampede_host {
public:
    HostedPlugin(Host& host, std::uint32_t kind, const Choice& choice);
    /// `values` must outlive this; a device has none.
    HostedPlugin(Host& host, PluginPtr plugin, const stampede_value* values, const Location& where);
    ~HostedPlugin();
    HostedPlugin(const HostedPlugin&) = delete;
    HostedPlugin& operator=(const HostedPlugin&) = delete;

    [[nodiscard]] const Plugin& plugin() const { return *plugin_; }
    /// Its name, with the plugins of its own kind that it has made: "a (using b)".
    [[nodiscard]] std::string name_with_helpers() const;
    [[nodiscard]] bool belongs_to(const Host& host) const { return &host == &host_; }
    [[nodiscard]] void* self() const { return self_; }
    template <class Table>
    [[nodiscard]] const Table& table() const {
        return plugin_->table<Table>();
    }
    bool check(stampede_status status) const { return host_.check(status, plugin_->descriptor->name); }

    /// Later messages are about this device instance. The name must outlive its use.
    void speak_for(std::string_view instance, const Location& where) {
        instance_ = instance;
        where_ = where;
    }

private:
    static Host& host_of(const stampede_host* abi) { return of(abi).host_; }
    static HostedPlugin& of(const stampede_host* host) {
        return *static_cast<HostedPlugin*>(const_cast<stampede_host*>(host));
    }
    void start(const stampede_value* values);
    void tell(std::uint32_t severity, const char* text);
    stampede_instance make_child(std::uint32_t kind, const char* choice);

    Host& host_;
    PluginPtr plugin_;
    Location where_;
    std::string_view instance_;
    ValueStore store_;
    std::vector<stampede_value> values_;
    std::vector<std::unique_ptr<HostedPlugin>> children_;
    std::vector<std::string> told_;
    std::mutex mutex_;
    int depth_ = 0;
    void* self_ = nullptr;
    bool created_ = false;
};

} // namespace stampede::core

#pragma once

#include "circuit.hpp"
#include "table.hpp"

#include <array>
#include <cstdio>
#include <optional>

namespace stampede {

/// A number for a message.
inline std::string shown(double number) {
    std::array<char, 32> text{};
    return {text.data(), static_cast<std::size_t>(std::snprintf(text.data(), text.size(), "%g", number))};
}

/// What an analysis is given; "abi/analysis.h" specifies each function. It is a handle, cheap to copy.
class Run {
public:
    explicit Run(stampede_run* abi) : abi_(abi) {}

    [[nodiscard]] stampede_run* abi() const { return abi_; }
    /// Throws if the host does not have it.
    template <class Extension>
    [[nodiscard]] const Extension& extension(const char* id) const {
        const void* found = abi_->extension(abi_, id);
        if (found == nullptr)
            throw Refusal(std::string("this version of Stampede lacks the extension ") + id);
        return *static_cast<const Extension*>(found);
    }

    /// The circuit at its operating point, with the signals that the user saves.
    [[nodiscard]] Circuit open() const { return open(stampede_opening{sizeof(stampede_opening)}); }
    /// The same with these signals. With a conductance added, the result is empty if there is no such point.
    [[nodiscard]] Circuit open(const std::vector<std::string>& signals, int32_t from = STAMPEDE_GROUND,
                               int32_t to = STAMPEDE_GROUND, double conductance = 0,
                               ConstValues guess = {}) const {
        std::vector<const char*> names = plain_texts(signals);
        names.push_back(nullptr); // so that an empty list has an address
        return open(stampede_opening{sizeof(stampede_opening), count(signals), names.data(), from, to,
                                     conductance, guess.empty() ? nullptr : guess.data()});
    }

    /// Calls task(number, worker, results) on all threads and machines, and gives each task's results in
    /// turn.
    template <class Task>
    Vector distribute(const Plugin& plugin, uint32_t tasks, uint32_t width, Task task) const {
        auto guarded = [&](uint32_t k, uint32_t worker, double* out) {
            return plugin.guarded([&] { task(k, worker, Values(out, width)); });
        };
        const auto call = [](void* context, uint32_t k, uint32_t worker, double* out) {
            return (*static_cast<decltype(guarded)*>(context))(k, worker, out);
        };
        Vector results(std::size_t{tasks} * width);
        succeeded(abi_->distribute(abi_, tasks, width, call, &guarded, results.data()));
        return results;
    }

    /// Nothing if it names a measurement that has no value.
    [[nodiscard]] std::optional<double> evaluate(const std::string& expression) const {
        double value = 0;
        if (!succeeded(abi_->evaluate(abi_, expression.c_str(), &value))) return std::nullopt;
        return value;
    }
    void watch(const std::string& analysis, const std::string& expression) const {
        succeeded(abi_->watch(abi_, analysis.c_str(), expression.c_str()));
    }

    void begin_plot(const char* name, uint32_t flags, const std::vector<Column>& columns) const {
        succeeded(abi_->begin_plot(abi_, name, flags, plain_columns(columns).data(), count(columns)));
    }
    void write_row(const Vector& values) const { succeeded(abi_->write_row(abi_, values.data())); }
    void write_row(const std::vector<Complex>& values) const {
        succeeded(abi_->write_row(abi_, reinterpret_cast<const double*>(values.data())));
    }
    void write(const Table& table) const {
        succeeded(abi_->write_table(abi_, table.name.c_str(), plain_texts(table.columns).data(),
                                    count(table.columns), plain_cells(table).data(), count(table.rows)));
    }
    /// A cross-check holds an error in the value against `scale`, where the value itself is smaller.
    void measured(const std::string& name, double value, double low = -infinity, double high = infinity,
                  double scale = 0) const {
        write({sizeof(stampede_measurement), name.c_str(), value, low, high, nullptr, scale});
    }
    void not_measured(const std::string& name, const std::string& why) const {
        write({sizeof(stampede_measurement), name.c_str(), no_value, -infinity, infinity, why.c_str(), 0});
    }
    void progress(std::size_t done, std::size_t all) const {
        succeeded(abi_->progress(abi_, static_cast<double>(done) / static_cast<double>(all)));
    }

private:
    [[nodiscard]] Circuit open(const stampede_opening& opening) const {
        stampede_circuit* circuit = nullptr;
        return succeeded(abi_->open(abi_, &opening, &circuit)) ? Circuit(circuit) : Circuit();
    }
    void write(const stampede_measurement& measurement) const {
        succeeded(abi_->write_measurement(abi_, &measurement));
    }
    template <class Item>
    static uint32_t count(const std::vector<Item>& items) {
        return static_cast<uint32_t>(items.size());
    }

    stampede_run* abi_;
};

/// An analysis that opens the circuit and writes results.
class IAnalysis : public Plugin {
public:
    static constexpr uint32_t plugin_kind = STAMPEDE_ANALYSIS;

    virtual void run(const Run& run) = 0;

    template <class Derived>
    static stampede_analysis make_table() {
        return {sizeof(stampede_analysis), [](void* self, stampede_run* abi) {
                    IAnalysis& analysis = *static_cast<Derived*>(self);
                    return analysis.guarded([&] { analysis.run(Run(abi)); });
                }};
    }
};

/// An analysis that watches the rows of another. Its `run` comes after the last of them.
class IWatcher : public IAnalysis {
public:
    /// Calls `watch` for each value that it needs.
    virtual void prepare(const Run& run) = 0;
    virtual void observe(double at, const double* values) = 0;

    template <class Derived>
    static stampede_analysis make_table() {
        stampede_analysis table = IAnalysis::make_table<Derived>();
        table.prepare = [](void* self, stampede_run* abi) {
            IWatcher& watcher = *static_cast<Derived*>(self);
            return watcher.guarded([&] { watcher.prepare(Run(abi)); });
        };
        table.observe = [](void* self, double at, const double* values) {
            IWatcher& watcher = *static_cast<Derived*>(self);
            return watcher.guarded([&] { watcher.observe(at, values); });
        };
        return table;
    }
};

} // namespace stampede

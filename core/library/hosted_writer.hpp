#pragma once

#include "host/hosted_plugin.hpp"
#include "support/sink.hpp"

namespace stampede::core {

/// Throws InputError unless a file could be written there. It touches nothing.
void check_writable(const std::filesystem::path& path);

/// The writer of one file: the core's side of stampede_writer.
class HostedWriter final : public Sink {
public:
    /// The name's ending picks the plugin. Throws InputError if there is none such, or no way to write there.
    HostedWriter(const std::filesystem::path& path, Catalogue& catalogue, Reporter reporter);

    void begin_plot(const PlotHeader& header) override;
    void row(std::span<const double> values) override {
        call(table_.write_row, values.data(), values.size());
    }
    void end_plot() override { call(table_.end_plot); }
    void table(const Table& table) override;
    void chart(const Chart& chart) override;
    void finish() override { call(table_.finish); }
    void step(double end, double length, std::uint32_t order) override {
        call(table_.note_step, end, length, order);
    }
    [[nodiscard]] bool wants_activity() const override { return table_.note_activity != nullptr; }
    void activity(double begin, double end, std::span<const std::uint32_t> active) override {
        call(table_.note_activity, begin, end, active.data(), active.size());
    }
    void name_unknowns(const std::vector<std::string>& names) override {
        call(table_.name_unknowns, plain_texts(names).data(), names.size());
    }

private:
    void call(auto* function, auto... arguments) {
        if (function != nullptr && !plugin_.check(function(plugin_.self(), arguments...)))
            throw SimulationError(std::string(plugin_.plugin().name()) + " could not write its file");
    }

    Statistics uncounted_;
    Host host_;
    HostedPlugin plugin_;
    const stampede_writer& table_;
};

} // namespace stampede::core

#include "cli/outputs.hpp"

#include <algorithm>
#include <utility>

namespace stampede::core {
namespace {

/// Visits every sink, and only then throws the first failure.
template <class Action>
void despite_failures(const std::vector<std::unique_ptr<Sink>>& sinks, Action action) {
    std::exception_ptr failure;
    for (const auto& sink : sinks) {
        try {
            action(*sink);
        } catch (const SimulationError&) {
            if (!failure) failure = std::current_exception();
        }
    }
    if (failure) std::rethrow_exception(failure);
}

} // namespace

void Outputs::add_file(const std::filesystem::path& path, Catalogue& catalogue, const Reporter& reporter) {
    auto place = std::filesystem::absolute(path).lexically_normal();
    if (std::find(files_.begin(), files_.end(), place) != files_.end()) return;
    files_.push_back(std::move(place));
    add(std::make_unique<HostedWriter>(path, catalogue, reporter));
}

void Outputs::begin_plot(const PlotHeader& header) {
    for (const auto& sink : sinks_) sink->begin_plot(header);
    plot_open_ = true;
}

void Outputs::row(std::span<const double> values) {
    for (const auto& sink : sinks_) sink->row(values);
}

void Outputs::end_plot() {
    if (std::exchange(plot_open_, false)) despite_failures(sinks_, [](Sink& sink) { sink.end_plot(); });
}

void Outputs::table(const Table& table) {
    for (const auto& sink : sinks_) sink->table(table);
}

void Outputs::chart(const Chart& chart) {
    for (const auto& sink : sinks_) sink->chart(chart);
}

void Outputs::finish() {
    const bool open = std::exchange(plot_open_, false);
    despite_failures(sinks_, [open](Sink& sink) {
        if (open) sink.end_plot();
        sink.finish();
    });
}

void Outputs::step(double end, double length, std::uint32_t order) {
    for (const auto& sink : sinks_) sink->step(end, length, order);
}

bool Outputs::wants_activity() const {
    return std::any_of(sinks_.begin(), sinks_.end(), [](const auto& sink) { return sink->wants_activity(); });
}

void Outputs::activity(double begin, double end, std::span<const std::uint32_t> active) {
    for (const auto& sink : sinks_) sink->activity(begin, end, active);
}

void Outputs::name_unknowns(const std::vector<std::string>& names) {
    for (const auto& sink : sinks_)
        if (sink->wants_activity()) sink->name_unknowns(names);
}

} // namespace stampede::core

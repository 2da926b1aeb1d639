#pragma once

#include "library/hosted_analysis.hpp"

namespace stampede::core {

/// Passes one analysis's results on, and shows its rows to the analyses that watch it.
class WatchedSink final : public Sink {
public:
    WatchedSink(Sink& sink, std::vector<HostedAnalysis*> watchers)
        : sink_(sink), watchers_(std::move(watchers)) {}

    void begin_plot(const PlotHeader& header) override {
        observers_.clear();
        for (HostedAnalysis* watcher : watchers_)
            if (watcher->takes(header)) observers_.push_back(watcher);
        sink_.begin_plot(header);
    }
    void row(std::span<const double> values) override {
        sink_.row(values);
        for (HostedAnalysis* observer : observers_) observer->observe(values);
    }
    void end_plot() override { sink_.end_plot(); }
    void table(const Table& table) override { sink_.table(table); }
    void step(double end, double length, std::uint32_t order) override { sink_.step(end, length, order); }
    [[nodiscard]] bool wants_activity() const override { return sink_.wants_activity(); }
    void activity(double begin, double end, std::span<const std::uint32_t> active) override {
        sink_.activity(begin, end, active);
    }
    void name_unknowns(const std::vector<std::string>& names) override { sink_.name_unknowns(names); }

private:
    Sink& sink_;
    std::vector<HostedAnalysis*> watchers_, observers_;
};

} // namespace stampede::core

#pragma once

#include "library/memory_sink.hpp"
#include "netlist/signal_names.hpp"

#include <algorithm>

namespace stampede::core {

/// A copy of a plot without the signals that were not asked for.
class KeptColumns {
public:
    KeptColumns(const PlotHeader& whole, const std::vector<std::string>& signals) : plot{whole, {}} {
        plot.header.signals.clear();
        const std::size_t parts = whole.complex ? 2 : 1;
        for (std::size_t k = 0; k < whole.signals.size(); ++k) {
            const std::string& name = whole.signals[k].name;
            const auto is_it = [&](const std::string& wanted) {
                return wanted == name || without_letter(wanted) == name;
            };
            if (k > 0 && (name.ends_with(')') || name.ends_with(']')) && std::ranges::none_of(signals, is_it))
                continue;
            plot.header.signals.push_back(whole.signals[k]);
            for (std::size_t part = 0; part < parts; ++part) places_.push_back(parts * k + part);
        }
    }

    /// A row of the whole plot.
    void add(std::span<const double> row) {
        for (const std::size_t place : places_) plot.values.push_back(row[place]);
    }

    StoredPlot plot;

private:
    std::vector<std::size_t> places_;
};

} // namespace stampede::core

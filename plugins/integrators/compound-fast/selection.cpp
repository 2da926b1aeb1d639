#include "selection.hpp"

#include "conditions.hpp"

#include <utility>

namespace stampede::compound_fast {

Selection::Selection(const Plugin& owner, const System& whole, const DependencyGraph& graph,
                     const Coupling& coupling, Partitioner partitioner)
    : owner_(owner), whole_(whole), graph_(graph), coupling_(coupling), partitioner_(std::move(partitioner)),
      parts_(whole.size()), errors_(whole.size()), activity_(whole.size()), active_(whole.size()),
      reached_(whole.size()) {}

std::vector<uint32_t> Selection::ask() {
    Partition partition{
        sizeof partition, STAMPEDE_BY_RATE, errors_.data(), activity_.data(), parts_.data(), nullptr, 1};
    partitioner_.partition(whole_, partition);
    std::vector<uint32_t> chosen;
    for (uint32_t i = 0; i < parts_.size(); ++i)
        if (parts_[i] != 0) chosen.push_back(i);
    for (const uint32_t i : chosen) parts_[i] = 0;
    return chosen;
}

std::vector<uint32_t> Selection::settle(double t, ConstValues x, Remedy remedy) {
    if (partitioner_.dynamic()) return {};
    fixed_ = ask();
    if (fixed_.empty()) return {};
    const auto flaw = flaw_of_part(whole_, fixed_, t, x);
    if (!flaw) return {};
    if (remedy == Remedy::refuse) throw Refusal(flaw->text);
    if (remedy == Remedy::ignore && !flaw->raised.empty()) {
        owner_.warn(flaw->text + "; their error is not controlled");
        return flaw->raised;
    }

    active_.clear();
    active_.insert(fixed_);
    graph_.close(active_);
    std::string added;
    for (std::size_t k = fixed_.size(); k < active_.size(); ++k)
        added += (added.empty() ? "" : ", ") + whole_.name(active_[k]);
    active_.sort();
    if (added.empty() || flaw_of_part(whole_, active_.list(), t, x))
        throw Refusal(flaw->text + "; move the cut to nodes that have a capacitance");
    owner_.warn(flaw->text + "; the part now also holds " + added);
    fixed_.assign(active_.list().begin(), active_.list().end());
    return {};
}

void Selection::choose(const Grid& coarse, const Forecast& forecast) {
    active_.clear();
    active_.insert(fixed_);
    closed_ = active_.size();
    if (!partitioner_.dynamic()) return;

    const double factor = forecast.factor(coarse.step());
    const ConstValues from = coarse.accepted(), to = coarse.predicted(), tolerances = whole_.tolerances();
    for (std::size_t i = 0; i < errors_.size(); ++i) {
        errors_[i] = factor * forecast.errors[i];
        activity_[i] = std::max(errors_[i], std::abs(to[i] - from[i]) / tolerances[i]);
    }
    active_.insert(ask());
}

void Selection::include(Indices unknowns) {
    for (const uint32_t unknown : unknowns) active_.insert(graph_.outputs(unknown));
}

void Selection::include_ahead(Indices unknowns, std::size_t count, const Forecaster& forecaster) {
    include(unknowns);
    const std::size_t goal = active_.size() + count;
    reached_.clear();
    reached_.insert(unknowns);
    // Capacitances make the graph nearly symmetric, so only the signal's wake tells which way is ahead.
    for (std::size_t next = 0; next < reached_.size() && active_.size() < goal; ++next) {
        for (const uint32_t reader : graph_.outputs(reached_[next])) {
            if (forecaster.in_wake(reader)) continue;
            reached_.insert(reader);
            active_.insert(reader);
        }
    }
}

void Selection::close(UnknownSet& set, std::size_t first) const {
    while (first < set.size()) {
        graph_.close(set, first);
        coupling_.tie(set, std::exchange(first, set.size()));
    }
}

void Selection::finish() {
    close(active_, closed_);
    active_.sort();
    closed_ = 0;
}

} // namespace stampede::compound_fast

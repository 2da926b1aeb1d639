#include "coupling.hpp"

#include <cmath>

namespace stampede::compound_fast {

namespace {

/// The share of a tolerance that a contact's deviation may be, and may cause in the latent part.
constexpr double edge_tolerance = 0.5;
/// Two nodes are tied if one follows the other this closely.
constexpr double following = 0.8;

} // namespace

Coupling::Coupling(const System& whole, const DependencyGraph& graph)
    : whole_(whole), graph_(graph), pattern_(whole.pattern()), unknowns_(whole.unknowns()),
      c_(pattern_.entries()), g_(pattern_.entries()), response_(whole.size()), readers_(whole.size()) {}

void Coupling::renew(double a) {
    a_ = a;
    whole_.matrices(c_, g_);
}

double Coupling::strength(uint32_t row, uint32_t column) const {
    const Indices columns = pattern_[row];
    const auto found = std::lower_bound(columns.begin(), columns.end(), column);
    if (found == columns.end() || *found != column) return 0;
    const std::size_t k = pattern_.start(row) + (found - columns.begin());
    return std::abs(a_ * c_[k] + g_[k]);
}

double Coupling::dominance(uint32_t row) const {
    double excess = 0;
    std::size_t k = pattern_.start(row);
    for (const uint32_t column : pattern_[row]) {
        excess += (column == row ? 1 : -1) * std::abs(a_ * c_[k] + g_[k]);
        ++k;
    }
    return excess;
}

void Coupling::tie(UnknownSet& set, std::size_t first) const {
    for (std::size_t next = first; next < set.size(); ++next) {
        const uint32_t i = set[next];
        if (unknowns_[i].nature != STAMPEDE_VOLTAGE) continue;
        for (const uint32_t k : pattern_[i]) {
            if (set.contains(k) || unknowns_[k].nature != STAMPEDE_VOLTAGE) continue;
            const double there = strength(k, i) / strength(k, k), back = strength(i, k) / strength(i, i);
            if (std::max(there, back) > following) set.insert(k);
        }
    }
}

// A latent neighbour can amplify a deviation. It can also pin the contact, which then strays little while
// much charge passes. Both show in the response (a C + G)^-1 |a C + G|_LA d to a deviation d of one
// tolerance.
std::span<const Contact> Coupling::contacts(const UnknownSet& active) {
    const ConstValues tolerances = whole_.tolerances();
    const auto for_latent_readers = [&](uint32_t i, auto visit) {
        for (const uint32_t reader : graph_.outputs(i))
            if (!active.contains(reader)) visit(reader);
    };
    contacts_.clear();
    readers_.clear();
    for (uint32_t k = 0; k < active.size(); ++k) {
        const uint32_t i = active[k];
        if (!graph_.is_on_edge(i, active) || std::isinf(tolerances[i])) continue;
        contacts_.push_back({k, edge_tolerance * tolerances[i]});
        for_latent_readers(i, [&](uint32_t row) {
            readers_.insert(row);
            response_[row] += strength(row, i) * tolerances[i];
        });
    }
    const Indices rows = readers_.list();
    if (std::all_of(rows.begin(), rows.end(),
                    [&](uint32_t row) { return response_[row] <= dominance(row) * tolerances[row]; })) {
        for (const uint32_t row : rows) response_[row] = 0;
        return contacts_;
    }
    whole_.solve(System::newton_slot, response_);
    for (Contact& contact : contacts_) {
        double gain = 1;
        for_latent_readers(active[contact.position], [&](uint32_t row) {
            gain = std::max(gain, std::abs(response_[row]) / tolerances[row]);
        });
        contact.leeway /= gain;
    }
    std::fill(response_.begin(), response_.end(), 0.0);
    return contacts_;
}

void Coupling::from_latent(const UnknownSet& active, double a, ConstValues v, Values out) const {
    for (std::size_t k = 0; k < active.size(); ++k) {
        out[k] = 0;
        std::size_t entry = pattern_.start(active[k]);
        for (const uint32_t column : pattern_[active[k]]) {
            if (!active.contains(column)) out[k] += (a * c_[entry] + g_[entry]) * v[column];
            ++entry;
        }
    }
}

} // namespace stampede::compound_fast

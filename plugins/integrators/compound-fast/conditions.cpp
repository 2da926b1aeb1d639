#include "conditions.hpp"

#include <algorithm>
#include <cmath>

namespace stampede::compound_fast {

namespace {

struct Frozen {
    ConstValues x;
    void interpolate(double /*t*/, Indices unknowns, Values out) const {
        for (std::size_t k = 0; k < unknowns.size(); ++k) out[k] = x[unknowns[k]];
    }
};

/// The largest of any row's |G| / |C|, a rough bound on the rates of the system; 1 if it stores nothing.
double fastest_rate(const System& system) {
    const Pattern pattern = system.pattern();
    Vector c(pattern.entries()), g(pattern.entries());
    system.matrices(c, g);
    double fastest = 0;
    for (std::size_t row = 0; row < pattern.rows(); ++row) {
        double storage = 0, conduction = 0;
        for (std::size_t k = pattern.start(row); k < pattern.start(row + 1); ++k) {
            storage += std::abs(c[k]);
            conduction += std::abs(g[k]);
        }
        if (storage > 0) fastest = std::max(fastest, conduction / storage);
    }
    return fastest > 0 ? fastest : 1;
}

/// (a C + G)^-1 times a vector of no special direction; nothing if the matrix is singular.
std::optional<Vector> response(const System& system, double a) {
    constexpr uint32_t slot = 1;
    if (!system.factor(slot, a, 1)) return std::nullopt;
    Vector v = system.vector();
    for (std::size_t i = 0; i < v.size(); ++i) v[i] = 2 + std::sin(static_cast<double>(i + 1));
    system.solve(slot, v);
    if (!std::all_of(v.begin(), v.end(), [](double value) { return std::isfinite(value); }))
        return std::nullopt;
    return v;
}

std::string listed(const System& system, const std::vector<uint32_t>& unknowns) {
    constexpr std::size_t most = 4;
    std::string text;
    for (std::size_t k = 0; k < std::min(most, unknowns.size()); ++k)
        text += (k == 0 ? "" : ", ") + system.name(unknowns[k]);
    return unknowns.size() > most ? text + " and " + std::to_string(unknowns.size() - most) + " more" : text;
}

/// The active unknowns whose equations read a latent one.
std::vector<uint32_t> at_the_cut(const System& whole, Indices active) {
    const Pattern pattern = whole.pattern();
    const auto latent = [&](uint32_t i) { return !std::binary_search(active.begin(), active.end(), i); };
    std::vector<uint32_t> found;
    for (const uint32_t i : active)
        if (std::any_of(pattern[i].begin(), pattern[i].end(), latent)) found.push_back(i);
    return found;
}

} // namespace

std::optional<Flaw> flaw_of_part(const System& whole, Indices active, double t, ConstValues x) {
    Frozen frozen{x};
    const Subsystem part = whole.subsystem(active, frozen);
    Vector own = part.vector(), q = own, j = own;
    frozen.interpolate(t, active, own);
    part.linearise(t, own, q, j);

    // Far above the part's own rates, (a C + G)^-1 stays bounded at index 1, and grows with a at index 2.
    const double a = 1e4 * fastest_rate(part);
    const auto low = response(part, a), high = response(part, 100 * a);
    if (!low || !high)
        return Flaw{"the equations of the active part have no single solution when it is cut at " +
                    listed(whole, at_the_cut(whole, active))};
    std::vector<uint32_t> raised;
    for (std::size_t k = 0; k < active.size(); ++k)
        if (std::abs((*high)[k]) > 30 * std::abs((*low)[k]) &&
            whole.unknowns()[active[k]].kind != STAMPEDE_INDEX_2)
            raised.push_back(active[k]);
    if (raised.empty()) return std::nullopt;
    return Flaw{"the active part has index 2, since " + listed(whole, raised) +
                    " would follow the derivative of an interpolated latent unknown",
                raised};
}

} // namespace stampede::compound_fast

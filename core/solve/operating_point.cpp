#include "solve/operating_point.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace stampede::core {
namespace {

/// a C over G in an open group: halfway, in digits, between disturbing its rows and being lost in rounding.
constexpr double charge_weight = 1e-8;
/// What a group counts as having at least: a megohm, and an attofarad.
constexpr Pair least_entry{1e-6, 1e-18};
/// A contradiction halves the group's values when a doubles. A move of less than this share, and than a
/// millivolt or microampere, is none.
constexpr double noticed_share = 0.1, noticed_voltage = 1e-3, noticed_current = 1e-6;

/// Flipping all modes that are due can go round in a circle; one at a time seldom does. The turn then passes
/// to the next after so many rounds, a prime, so that it does not keep time with the circle.
constexpr std::size_t rounds_together = 20, rounds_per_turn = 7, most_rounds = 100;

} // namespace

OperatingPoint::OperatingPoint(BuiltCircuit& circuit, Doubt doubt)
    : circuit_(circuit), equations_(circuit.equations), solver_(equations_), modes_(circuit.system),
      doubt_(std::move(doubt)) {}

void OperatingPoint::pin(std::span<const NodeValue> values) {
    for (const NodeValue& given : values) {
        const auto position = given.node < 0 ? std::nullopt : equations_.position_of(given.node);
        if (!position) continue;
        std::erase_if(solver_.pins, [&](const auto& other) { return other.first == *position; });
        solver_.pins.emplace_back(*position, given.value);
        circuit_.x[*position] = given.value;
    }
}

// In a group whose rows sum to j = 0 for every x, a q + j = 0 sets the total charge to zero for any a. The
// a taken is small enough not to disturb the rows singly, and large enough to outweigh rounding.
void OperatingPoint::weigh_open_groups() {
    if (circuit_.topology.open_groups.empty()) return;
    const Assembly& assembly = equations_.assembly;
    equations_.linearise_at(0, circuit_.x.data());
    for (const auto& group : circuit_.topology.open_groups) {
        std::vector<std::uint32_t> rows;
        for (const std::int32_t unknown : group.rows)
            if (const auto position = equations_.position_of(unknown)) rows.push_back(*position);
        Pair largest = least_entry;
        for (const std::uint32_t row : rows)
            for (std::uint32_t k = assembly.columns.starts[row]; k < assembly.columns.starts[row + 1]; ++k)
                if (assembly.columns.items[k] < assembly.size())
                    largest = {std::max(largest.g, std::abs(assembly.tangent[k].g)),
                               std::max(largest.c, std::abs(assembly.tangent[k].c))};
        for (const std::uint32_t row : rows) solver_.a[row] = charge_weight * largest.g / largest.c;
    }
}

void OperatingPoint::refuse_contradictions() {
    const auto is_pinned = [&](std::uint32_t row) {
        return std::any_of(solver_.pins.begin(), solver_.pins.end(),
                           [&](const auto& pin) { return pin.first == row; });
    };
    if (circuit_.topology.open_groups.empty()) return;
    // Where a group's sources do not sum to zero, a q has had to balance them, so x depends on the choice of
    // a.
    std::vector<double> other = circuit_.x;
    for (double& a : solver_.a) a *= 2;
    const bool solved = solver_.iterate(other);
    for (double& a : solver_.a) a /= 2;

    for (const auto& group : circuit_.topology.open_groups) {
        bool pinned = false, moved = !solved;
        for (const std::int32_t unknown : group.rows) {
            const auto row = equations_.position_of(unknown);
            if (!row) continue;
            const bool node = circuit_.network.unknowns[unknown].nature == STAMPEDE_VOLTAGE;
            const double x = circuit_.x[*row], unnoticed = node ? noticed_voltage : noticed_current;
            pinned = pinned || is_pinned(*row);
            moved = moved || std::abs(other[*row] - x) > noticed_share * std::abs(x) + unnoticed;
        }
        if (pinned) continue;
        if (moved) throw InputError(group.contradiction);
        if (equations_.context.reporter) equations_.context.reporter(Severity::note, group.note);
    }
}

// There a q is a current that nothing explains. A second step, which keeps the charges, all but ends it.
void OperatingPoint::still_open_groups() {
    if (circuit_.topology.open_groups.empty()) return;
    std::vector<double> q(circuit_.x.size()), j(q);
    equations_.linearise_at(0, circuit_.x.data(), q.data(), j.data());
    for (std::size_t k = 0; k < q.size(); ++k) solver_.b[k] = solver_.a[k] * q[k];
    solver_.iterate(circuit_.x);
    std::ranges::fill(solver_.b, 0.0);
}

void OperatingPoint::voice_doubt() const {
    const auto text = solver_.doubt(circuit_.x);
    if (text && doubt_)
        doubt_(*text);
    else if (text && equations_.context.reporter)
        equations_.context.reporter(Severity::warning, *text);
}

bool OperatingPoint::settle_modes(bool may_search) {
    modes_settled_ = true;
    for (std::size_t round = 0; modes_.flip(
             0, circuit_.x, round < rounds_together ? std::nullopt : std::optional(round / rounds_per_turn));
         ++round) {
        const auto help = may_search                    ? solver_.solve(circuit_.x, false)
                          : solver_.iterate(circuit_.x) ? std::optional(help_)
                                                        : std::nullopt;
        if (!help) return false;
        if (!help->empty()) help_ = *help;
        if (round < most_rounds) continue;
        modes_settled_ = false;
        break;
    }
    return true;
}

void OperatingPoint::find(bool before_transient) {
    const FlatCircuit& flat = *circuit_.network.circuit;
    const std::span<const NodeValue> held =
        before_transient ? flat.initial_values : std::span<const NodeValue>();
    std::fill(circuit_.x.begin(), circuit_.x.end(), 0.0);
    weigh_open_groups();
    bool cold = true;
    if (!flat.nodesets.empty()) {
        pin(flat.nodesets);
        pin(held);
        cold = !(solver_.solve(circuit_.x, true) && settle_modes(true));
    }
    solver_.pins.clear();
    pin(held);

    const auto help = solver_.solve(circuit_.x, cold);
    help_ = help.value_or("");
    if (!help || !settle_modes(true))
        throw SimulationError("no operating point was found: " + solver_.trouble);
    voice_doubt();
    refuse_contradictions();
    still_open_groups();
    check_alarms("at the operating point", equations_.context);

    const auto tell = [&](Severity severity, const std::string& text) {
        if (equations_.context.reporter) equations_.context.reporter(severity, text);
    };
    if (!help_.empty()) tell(Severity::note, fmt::format("the operating point was found by {}", help_));
    if (modes_settled_) return;
    const std::string restless =
        fmt::format("there is no operating point: {} would switch for ever", modes_.last_flipped());
    if (!before_transient) throw SimulationError(restless);
    tell(Severity::warning, restless + "; the transient starts from one of the states");
}

// Devices limit each move from their last tangent. Were that still at 0, the first iteration would see them
// all but off, and might leap to another of the circuit's solutions.
void OperatingPoint::start_from(std::span<const double> x) {
    std::copy(x.begin(), x.end(), circuit_.x.begin());
    equations_.linearise_at(0, circuit_.x.data());
}

bool OperatingPoint::follow() {
    weigh_open_groups();
    const bool found = solver_.iterate(circuit_.x) && settle_modes(false) && modes_settled_;
    if (found) voice_doubt();
    if (!found || circuit_.topology.open_groups.empty()) return found;
    const Reporter reporter =
        std::exchange(equations_.context.reporter, nullptr); // the notes have been given
    refuse_contradictions();
    still_open_groups();
    equations_.context.reporter = reporter;
    return true;
}

bool OperatingPoint::jump() {
    return solver_.relax(circuit_.x) && follow();
}

void OperatingPoint::linearise() {
    const double* x = circuit_.x.data();
    equations_.linearise_at(0, x);
    circuit_.system.commit_at(0, x);
    if (!equations_.has(STAMPEDE_HAS_STATE)) return;
    equations_.assembly.invalidate();
    equations_.linearise_at(0, x);
}

} // namespace stampede::core

// Loops of branches that each fix a voltage. The matrix is singular if the loop's equations depend on each
// other, or if nothing reads the current that goes round it. Both are read off the terms themselves.
#include "circuit/topology/finding.hpp"
#include "circuit/topology/source_samples.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

using Verdict = Finding::Verdict;
constexpr double rounding = 1e-12;

/// A value between 1 and 2 that has no simple relation to those for other keys.
double arbitrary(std::int64_t key) {
    auto bits = static_cast<std::uint64_t>(key + 2) * 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 31)) * 0xbf58476d1ce4e5b9U;
    return 1 + std::ldexp(static_cast<double>((bits ^ (bits >> 29)) >> 11), -53);
}

/// The equation and the current of a branch.
struct BranchTerms {
    const Edge* edge = nullptr;
    double control = 0;   ///< what the equation has beyond v(from) - v(to) and sources, at an arbitrary x
    bool is_read = false; ///< the current appears elsewhere than in its ends' rows
    std::vector<const Network::Source*> sources;

    /// The voltage that its sources set, if each has the value that `read` gives.
    template <class Read>
    [[nodiscard]] double volts(Read read) const {
        double sum = 0;
        for (const Network::Source* source : sources)
            sum += (source->to == edge->current ? 1 : -1) * read(source->waveform);
        return sum;
    }
};

/// The terms of the branches that lie on loops. Under `steady`, only those of j count.
class LoopTerms {
public:
    LoopTerms(const Network& network, std::span<const Edge> edges, bool steady)
        : groups(loop_groups(edges)), terms(groups.empty() ? 0 : edges.size()) {
        if (groups.empty()) return;
        owners_.resize(network.unknowns.size());
        for (const auto& group : groups)
            for (const std::uint32_t k : group) {
                terms[k].edge = &edges[k];
                if (edges[k].current >= 0)
                    owners_[edges[k].current] = &terms[k];
                else // nothing is known of it
                    terms[k] = {&edges[k], arbitrary(k), true, {}};
            }
        for (const auto& term : network.linear)
            if (term.g != 0 || !steady)
                take(term.row, term.column, term.g + (steady ? 0 : 1e9 * term.c), true);
        for (const auto& element : network.elements) take(network, element, steady);
        for (const auto& source : network.sources)
            for (const std::int32_t row : {source.from, source.to})
                if (BranchTerms* branch = owner(row)) branch->sources.push_back(&source);
    }

    std::vector<std::vector<std::uint32_t>> groups;
    std::vector<BranchTerms> terms;

private:
    [[nodiscard]] BranchTerms* owner(std::int32_t unknown) const {
        return unknown < 0 ? nullptr : owners_[unknown];
    }
    void take(std::int32_t row, std::int32_t column, double slope, bool linear) {
        if (row < 0 || column < 0) return;
        if (BranchTerms* branch = owner(column))
            branch->is_read |= !linear || (row != branch->edge->from && row != branch->edge->to);
        if (BranchTerms* branch = owner(row)) {
            const bool own_drop = linear && ((column == branch->edge->from && slope == 1) ||
                                             (column == branch->edge->to && slope == -1));
            if (!own_drop) branch->control += slope * arbitrary(column);
        }
    }
    void take(const Network& network, const Network::Element& element, bool steady) {
        const auto unknowns = network.unknowns_of(element);
        if (std::none_of(unknowns.begin(), unknowns.end(), [&](std::int32_t k) { return owner(k); })) return;
        const stampede_kernel& kernel = *network.kernels[element.kernel];
        for (const auto& entries : {std::span(kernel.g_entries, kernel.g_count),
                                    std::span(kernel.c_entries, steady ? 0 : kernel.c_count)})
            for (const auto& [row, column] : entries)
                take(unknowns[row], unknowns[column], arbitrary(unknowns[row]), false);
        // Its values are not known here, even where they depend on no unknown.
        for (const std::int32_t unknown : unknowns)
            if (BranchTerms* branch = owner(unknown);
                branch && !steady && branch->edge->device == element.device)
                branch->control += arbitrary(unknown);
    }

    std::vector<BranchTerms*> owners_;
};

/// Branches of which any two share a loop.
class LoopGroup {
public:
    LoopGroup(const Network& network, const LoopTerms& all, std::span<const std::uint32_t> members)
        : network_(network), edges_(edges_of(all, members)), forest_(edges_) {
        for (const std::uint32_t k : members) terms_.push_back(&all.terms[k]);
    }

    [[nodiscard]] Finding judge_sources() const {
        if (const auto miss = first_miss([](const BranchTerms& of) { return of.control; })) {
            if (is_read())
                return whole(Verdict::in_doubt, "it holds a controlled source, and its current is read");
            return loop(miss->chord, "one voltage is set twice, and nothing sets the current round the loop");
        }
        if (auto contradiction = find_contradiction()) return *contradiction;
        if (is_read())
            return whole(Verdict::unsolvable,
                         "nothing says how they share the current, which controls a device");
        for (const Edge& edge : edges_)
            if (is_varied(network_, edge.device))
                return whole(Verdict::unsolvable, fmt::format("they contradict each other once {} is varied",
                                                              network_.circuit->devices[edge.device].name));
        const auto& chords = forest_.chords();
        Finding finding = whole(
            Verdict::mended,
            fmt::format(
                "they agree, but nothing says how they share the current; {}{} is taken to carry none",
                chords.size() > 1 ? "each that closes a loop, such as " : "",
                network_.circuit->devices[edges_[chords[0]].device].name + (chords.size() > 1 ? "," : "")));
        for (const std::uint32_t chord : chords) finding.rows.push_back(edges_[chord].current);
        return finding;
    }

    [[nodiscard]] Finding judge_inductors() const {
        const bool is_controlled =
            std::any_of(terms_.begin(), terms_.end(), [](const BranchTerms* of) { return of->control != 0; });
        Finding finding{Finding::Kind::inductor_loop,
                        Verdict::solvable,
                        {},
                        {},
                        {},
                        "the operating point takes the flux round it to be zero"};
        for (const Edge& edge : edges_) {
            finding.add(edge);
            if (edge.kind == STAMPEDE_INDUCTIVE) finding.rows.push_back(edge.current);
        }
        const auto dc = [](const BranchTerms& of) {
            return of.volts([](const auto& waveform) { return waveform.dc; });
        };
        if (is_controlled && is_read()) {
            finding.verdict = Verdict::in_doubt;
            finding.remark = "it holds a controlled source, and its current is read";
        } else if (const auto miss = first_miss(dc); miss && !is_controlled) {
            finding.caveat = fmt::format(", but there is none while its sources sum to {:.6g} V", miss->sum);
        }
        return finding;
    }

private:
    struct Miss {
        std::uint32_t chord;
        double sum;
    };

    static std::vector<Edge> edges_of(const LoopTerms& all, std::span<const std::uint32_t> members) {
        std::vector<Edge> edges;
        for (const std::uint32_t k : members) edges.push_back(*all.terms[k].edge);
        return edges;
    }

    [[nodiscard]] bool is_read() const {
        return std::any_of(terms_.begin(), terms_.end(), [](const BranchTerms* of) { return of->is_read; });
    }

    /// The first loop round which the drops do not sum to zero.
    template <class Drop>
    [[nodiscard]] std::optional<Miss> first_miss(Drop drop) const {
        std::vector<double> drops;
        double scale = 0;
        for (const BranchTerms* of : terms_) scale = std::max(scale, std::abs(drops.emplace_back(drop(*of))));
        const std::vector<double> sums = forest_.loop_sums(drops);
        for (std::size_t k = 0; k < sums.size(); ++k)
            if (std::abs(sums[k]) > rounding * scale) return Miss{forest_.chords()[k], std::abs(sums[k])};
        return {};
    }

    [[nodiscard]] std::optional<Finding> find_contradiction() const {
        std::vector<const Network::Source*> sources;
        for (const BranchTerms* of : terms_)
            sources.insert(sources.end(), of->sources.begin(), of->sources.end());
        const SourceSamples samples(sources);
        for (std::size_t sample = 0; sample < samples.size(); ++sample) {
            const auto miss = first_miss([&](const BranchTerms& of) {
                return of.volts([&](const auto& waveform) { return samples.value(waveform, sample); });
            });
            if (miss)
                return loop(miss->chord,
                            fmt::format("its voltages sum to {:.6g} V{}, not to 0, so there is no solution",
                                        miss->sum, samples.when(sample)));
        }
        return {};
    }

    [[nodiscard]] Finding loop(std::uint32_t chord, std::string remark) const {
        Finding finding{Finding::Kind::source_loop, Verdict::unsolvable, {}, {}, {}, std::move(remark)};
        for (const std::uint32_t k : forest_.loop(chord)) finding.add(edges_[k]);
        return finding;
    }
    [[nodiscard]] Finding whole(Verdict verdict, std::string remark) const {
        Finding finding{Finding::Kind::source_loop, verdict, {}, {}, {}, std::move(remark)};
        finding.add(edges_[forest_.chords()[0]]);
        for (const Edge& edge : edges_) finding.add(edge);
        return finding;
    }

    const Network& network_;
    std::vector<Edge> edges_;
    Forest forest_;
    std::vector<const BranchTerms*> terms_;
};

} // namespace

void find_source_loops(const Network& network, BranchGraph& graph, std::vector<Finding>& findings) {
    const LoopTerms all(network, graph.voltages, false);
    if (all.groups.empty()) return;
    std::vector<bool> mended(network.unknowns.size());
    for (const auto& group : all.groups)
        for (const std::int32_t row :
             findings.emplace_back(LoopGroup(network, all, group).judge_sources()).rows)
            mended[row] = true;
    const auto is_mended = [&](const Edge& edge) { return edge.current >= 0 && mended[edge.current]; };
    for (const Edge& edge : graph.voltages)
        if (is_mended(edge)) graph.conductive.join(edge.from, edge.to);
    std::erase_if(graph.voltages, is_mended);
}

void find_inductor_loops(const Network& network, const BranchGraph& graph, std::vector<Finding>& findings) {
    if (graph.inductors.empty()) return;
    std::vector<Edge> edges = graph.inductors;
    edges.insert(edges.end(), graph.voltages.begin(), graph.voltages.end());
    const LoopTerms all(network, edges, true);
    for (const auto& group : all.groups)
        if (edges[group.front()].kind == STAMPEDE_INDUCTIVE)
            findings.push_back(LoopGroup(network, all, group).judge_inductors());
}

} // namespace stampede::core

#include <stampede/partitioner.hpp>

#include <algorithm>
#include <cctype>

using namespace stampede;

namespace {

/// In a pattern, * stands for any text and ? for any character. Names are in lower case.
bool matches(std::string_view pattern, std::string_view name) {
    std::size_t p = 0, n = 0, star = std::string_view::npos, resume = 0;
    while (n < name.size()) {
        const int wanted = p < pattern.size() ? std::tolower(static_cast<unsigned char>(pattern[p])) : -1;
        if (wanted == '*') {
            star = p++;
            resume = n;
        } else if (wanted == '?' || wanted == static_cast<unsigned char>(name[n])) {
            ++p;
            ++n;
        } else if (star != std::string_view::npos) {
            p = star + 1;
            n = ++resume;
        } else {
            return false;
        }
    }
    return pattern.find_first_not_of('*', p) == std::string_view::npos;
}

/// "out" for "v(out)", and "l1" for "i(l1)".
std::string_view bare(std::string_view signal) {
    const std::size_t open = signal.find('(');
    return open == std::string_view::npos ? signal : signal.substr(open + 1, signal.size() - open - 2);
}

/// The unknowns that a pattern names, by themselves or by a subcircuit instance that holds them.
std::vector<uint32_t> named_by(std::string_view pattern, const System& system) {
    const auto scopes = system.scopes();
    std::vector<bool> inside(scopes.size());
    for (std::size_t s = 1; s < scopes.size(); ++s)
        inside[s] = inside[scopes[s].parent] || matches(pattern, scopes[s].name);

    std::vector<uint32_t> found;
    const auto unknowns = system.unknowns();
    for (uint32_t i = 0; i < unknowns.size(); ++i) {
        const std::string signal = system.name(i);
        if (inside[unknowns[i].scope] || matches(pattern, signal) || matches(pattern, bare(signal)))
            found.push_back(i);
    }
    return found;
}

} // namespace

class Manual final : public IPartitioner {
public:
    static constexpr About about{
        "manual",
        "Refines the nodes, currents and subcircuits that are named\n"
        "A name is a node, a signal such as i(l1), or a subcircuit instance with all that is inside "
        "it. In a name, * stands for any text and ? for any character."};
    static constexpr const char* example = "active=x1";

    void partition(const System& system, Partition& partition) override {
        if (partition.purpose != STAMPEDE_BY_RATE)
            throw Refusal("it serves multirate methods; for a solver, use 'hierarchy' or 'graph'");
        assign(*active_, 1, system, partition);
        assign(*except_, 0, system, partition);
    }

private:
    static void assign(Names patterns, uint32_t part, const System& system, Partition& partition) {
        for (const char* pattern : patterns) {
            const std::vector<uint32_t> found = named_by(pattern, system);
            if (found.empty())
                throw Refusal("'" + std::string(pattern) +
                              "' names no unknown; a node that a grounded source holds is in no part");
            for (const uint32_t i : found) partition.parts[i] = part;
        }
    }

    Parameter<Names> active_ = names("active", "what is refined").required();
    Parameter<Names> except_ = names("except", "what is left out of it");
};

STAMPEDE_PLUGIN(Manual)

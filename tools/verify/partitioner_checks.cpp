#include "verify/rig.hpp"

#include <stampede/abi/partitioner.h>

namespace stampede::core {
namespace {

struct Answer {
    std::vector<std::uint32_t> parts, parents;
    bool operator==(const Answer&) const = default;
};

/// By rate, the unknowns from `busy` to `busy` + 3 have large errors.
Answer ask(Rig& rig, std::uint32_t purpose, std::size_t busy = 0) {
    const std::size_t size = rig.equations().size();
    std::vector<double> errors(size, 1e-6), activity(size, 1e-3), x(size), q(size), j(size);
    rig.equations().linearise_at(0, x.data(), q.data(), j.data());
    for (std::size_t k = busy; k < busy + 4; ++k) errors[k] = activity[k] = 1e3;

    Answer answer{std::vector<std::uint32_t>(size), std::vector<std::uint32_t>(size + 1)};
    const bool by_rate = purpose == STAMPEDE_BY_RATE;
    stampede_partition partition{sizeof partition,
                                 purpose,
                                 by_rate ? errors.data() : nullptr,
                                 by_rate ? activity.data() : nullptr,
                                 answer.parts.data(),
                                 answer.parents.data(),
                                 1};
    HostedPlugin& plugin = rig.plugin();
    plugin.check(plugin.table<stampede_partitioner>().partition(plugin.self(), rig.system(), &partition));

    const std::uint32_t count = by_rate ? 2 : partition.part_count;
    demand(count >= 1 && count <= size + 1, "part_count is {}, for {} unknowns", count, size);
    for (std::uint32_t k = 0; k < size; ++k)
        demand(answer.parts[k] < count, "{} is put in part {}, but the last part is {}",
               rig.equations().name(k), answer.parts[k], count - 1);
    answer.parents.resize(count);
    return answer;
}

std::string check_by_rate(Rig& rig) {
    const Answer first = ask(rig, STAMPEDE_BY_RATE, 5), second = ask(rig, STAMPEDE_BY_RATE, 25);
    if ((rig.plugin().table<stampede_partitioner>().flags & STAMPEDE_DYNAMIC) != 0)
        return "each unknown is latent or active";
    demand(first == second, "its answer follows the errors, so it must declare itself dynamic");
    return "each unknown is latent or active, whatever the errors";
}

std::string check_by_structure(Rig& rig) {
    const Answer answer = ask(rig, STAMPEDE_BY_STRUCTURE);
    for (std::uint32_t part = 1; part < answer.parents.size(); ++part)
        demand(answer.parents[part] < part, "part {} has parent {}; a part comes after its parent", part,
               answer.parents[part]);
    demand(ask(rig, STAMPEDE_BY_STRUCTURE) == answer, "a second call gives another answer");
    return fmt::format("the parts form a tree of {}", answer.parents.size());
}

} // namespace

void examine_partitioner(Examination& exam) {
    std::vector<std::string> refusals;
    const auto unless_refused = [&](std::string (*check)(Rig&)) {
        Rig rig(exam, ladder_circuit());
        try {
            return check(rig);
        } catch (const InputError& refusal) {
            refusals.emplace_back(refusal.what());
            demand(refusals.size() < 2, "it serves neither purpose: {}; {}", refusals.front(),
                   refusals.back());
            return "refused: " + refusals.back();
        }
    };
    exam.check("by rate", [&] { return unless_refused(check_by_rate); });
    exam.check("by structure", [&] { return unless_refused(check_by_structure); });
}

} // namespace stampede::core

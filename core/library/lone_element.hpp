#pragma once

#include "equations/equations.hpp"

#include <algorithm>

namespace stampede::core {

/// One element, evaluated by itself at the steady point of some unreduced equations, with its multiplier.
class LoneElement {
public:
    LoneElement(const Network& network, std::uint32_t element, const Equations& equations,
                const std::vector<double>& modes)
        : equations_(equations), batch_(network, {element}, lanes) {
        const auto own = network.unknowns_of(network.elements[element]);
        const auto ground = static_cast<std::int32_t>(equations.assembly.ground());
        for (std::size_t k = 0; k < batch_.unknowns.size(); ++k)
            batch_.unknowns[k] = own[k / lanes] >= 0 ? own[k / lanes] : ground;
        for (std::size_t k = 0; k < std::min(batch_.modes.size(), modes.size() * lanes); ++k)
            batch_.modes[k] = modes[k / lanes];
        batch_.q_at = lanes * own.size();
        batch_.g_at = 2 * batch_.q_at;
        batch_.c_at = batch_.g_at + lanes * batch_.kernel.g_count;
        outputs_.resize(batch_.c_at + lanes * batch_.kernel.c_count);
    }

    /// With no flags it gives j; with STAMPEDE_LINEARISE, g and c.
    stampede_status stamp(std::uint32_t flags) {
        return batch_.stamp({STAMPEDE_STEADY | flags, 0, 1, equations_.assembly.x.data(), outputs_.data()},
                            batch_.all_blocks);
    }
    [[nodiscard]] double j(std::size_t row) const { return outputs_[lanes * row]; }
    [[nodiscard]] double g(std::size_t entry) const { return outputs_[batch_.g_at + lanes * entry]; }
    [[nodiscard]] double c(std::size_t entry) const { return outputs_[batch_.c_at + lanes * entry]; }

private:
    static constexpr std::size_t lanes = 2;

    const Equations& equations_;
    Batch batch_;
    AlignedDoubles outputs_;
};

} // namespace stampede::core

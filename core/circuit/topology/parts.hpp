#pragma once

#include "circuit/topology/graph.hpp"

#include <cmath>

namespace stampede::core {

/// A sum that knows whether it is more than rounding.
struct Sum {
    double value = 0, magnitude = 0;

    void add(double term) {
        value += term;
        magnitude += std::abs(term);
    }
    [[nodiscard]] bool remains() const { return std::abs(value) > 1e-14 * magnitude; }
};

/// The components that do not hold ground, numbered from 0.
class Parts {
public:
    Parts(const Network& network, Components& components);

    [[nodiscard]] std::size_t size() const { return nodes_.size(); }
    /// -1 for ground's component, and for a current.
    [[nodiscard]] std::int32_t of(std::int32_t unknown) const { return unknown < 0 ? -1 : parts_[unknown]; }
    [[nodiscard]] const std::vector<std::int32_t>& nodes(std::size_t part) const { return nodes_[part]; }

    // Each of these answers for every part. Under `steady`, only the terms of j count.

    /// Whether the linear terms of its rows fail to cancel.
    [[nodiscard]] std::vector<bool> rows_leave_a_sum(const Network& network, bool steady) const;
    /// Whether some term may change when all its voltages rise together.
    [[nodiscard]] std::vector<bool> level_is_read(const Network& network, bool steady) const;
    /// The devices with a terminal in it.
    [[nodiscard]] std::vector<std::vector<std::uint32_t>> devices_at(const Network& network) const;
    /// The devices with a branch that leaves it.
    [[nodiscard]] std::vector<std::vector<std::uint32_t>> devices_across(const Network& network) const;

private:
    [[nodiscard]] std::vector<bool> leaves_a_sum(const Network& network, bool steady, bool over_rows) const;

    std::vector<std::int32_t> parts_;
    std::vector<std::vector<std::int32_t>> nodes_;
};

} // namespace stampede::core

#include "equations/batch.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <map>
#include <numeric>

namespace stampede::core {

std::uint32_t processor_lanes() {
#if defined(__x86_64__) && defined(__GLIBC__)
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) return 8;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return 4;
#endif
    return 2;
}

Batch::Batch(const Network& network, std::vector<std::uint32_t> members, std::uint32_t most_lanes)
    : kernel(*network.kernels[network.elements[members.front()].kernel]), elements(std::move(members)),
      lanes(std::clamp(std::bit_ceil(static_cast<std::uint32_t>(elements.size())), 2U, most_lanes)),
      block_count(static_cast<std::uint32_t>((elements.size() + lanes - 1) / lanes)), limited(block_count),
      all_blocks(block_count), uncommitted_(block_count) {
    const std::size_t room = std::size_t{block_count} * lanes;
    std::iota(all_blocks.begin(), all_blocks.end(), 0);
    unknowns.resize(room * kernel.unknown_count);
    lay_out_constants(network);
    state.resize(room * kernel.state_count);
    next_state_ = state;
    memory_.resize(room * kernel.memory_count);
    modes.resize(room * kernel.guard_count);
    guards = modes;
    if (kernel.guard_count > 0) unwanted_state_ = state;

    for (std::size_t lane = 0; lane < room; ++lane) {
        const Network::Element& element = network.elements[element_at(lane)];
        if (element.object != nullptr) {
            objects_.resize(room);
            objects_[lane] = element.object;
        }
        if (network.circuit->devices[element.device].multiplier == 1) continue;
        multipliers_.resize(unknowns.size(), 1.0);
        const auto rows = network.unknowns_of(element);
        for (std::size_t k = 0; k < rows.size(); ++k)
            if (rows[k] >= 0)
                multipliers_[at(lane, rows.size(), k)] = network.multiplier(element.device, rows[k]);
    }
}

// Most circuits have few kinds of device, so sharing keeps their constants in the cache.
void Batch::lay_out_constants(const Network& network) {
    using Kinds = std::array<std::size_t, 8>; // where each lane's constants begin in the network's
    std::map<Kinds, std::size_t> distinct;
    std::vector<std::size_t> numbers(block_count);
    for (std::size_t block = 0; block < block_count; ++block) {
        Kinds kinds{};
        for (std::size_t l = 0; l < lanes; ++l)
            kinds[l] = network.elements[element_at(block * lanes + l)].first_constant;
        numbers[block] = distinct.try_emplace(kinds, distinct.size()).first->second;
    }
    const std::size_t size = std::size_t{kernel.constant_count} * lanes;
    constants_.resize(distinct.size() * size + 1);
    for (const auto& [kinds, number] : distinct)
        for (std::size_t k = 0; k < kernel.constant_count; ++k)
            for (std::size_t l = 0; l < lanes; ++l)
                constants_[number * size + k * lanes + l] = network.element_constants[kinds[l] + k];
    for (const std::size_t number : numbers) block_constants_.push_back(&constants_[number * size]);
}

void Batch::renew_constants(const Network& network, std::size_t member) {
    const std::size_t block = member / lanes, count = kernel.constant_count;
    auto& own = renewed_constants_
                    .try_emplace(block, block_constants_[block], block_constants_[block] + count * lanes)
                    .first->second;
    block_constants_[block] = own.data();
    const Network::Element& element = network.elements[elements[member]];
    for (std::size_t lane = member; lane < (block + 1) * lanes && element_at(lane) == elements[member];
         ++lane) {
        for (std::size_t k = 0; k < count; ++k)
            own[k * lanes + lane % lanes] = network.constants_of(element)[k];
        if (!objects_.empty()) objects_[lane] = element.object;
    }
}

std::vector<double> Batch::items_of(const AlignedDoubles& array, std::size_t member,
                                    std::size_t count) const {
    std::vector<double> items(count);
    for (std::size_t k = 0; k < count; ++k) items[k] = array[at(member, count, k)];
    return items;
}

stampede_status Batch::stamp(const Request& request, std::span<const std::uint32_t> blocks) {
    const bool linearising = (request.flags & STAMPEDE_LINEARISE) != 0;
    const stampede_batch batch{.size = sizeof(stampede_batch),
                               .flags = request.flags,
                               .lanes = lanes,
                               .block_count = static_cast<std::uint32_t>(blocks.size()),
                               .blocks = blocks.data(),
                               .time = request.time,
                               .source_scale = request.source_scale,
                               .x = request.x,
                               .unknowns = unknowns.data(),
                               .constants = block_constants_.data(),
                               .objects = objects_.empty() ? nullptr : objects_.data(),
                               .state = state.data(),
                               .modes = modes.data(),
                               .next_state = request.trial ? next_state_.data() : unwanted_state_.data(),
                               .memory = memory_.data(),
                               .guards = guards.data(),
                               .j = request.outputs + j_at,
                               .q = request.outputs + q_at,
                               .g = linearising ? request.outputs + g_at : nullptr,
                               .c = linearising ? request.outputs + c_at : nullptr,
                               .limited = limited.data()};
    const stampede_status status = kernel.stamp(&kernel, &batch);
    if (!multipliers_.empty()) apply_multipliers(batch);
    if (request.trial && kernel.state_count > 0)
        for (const std::uint32_t block : blocks) uncommitted_[block] = 1;
    return status;
}

void Batch::apply_multipliers(const stampede_batch& stamped) const {
    const std::size_t size = kernel.unknown_count;
    for (const std::size_t block : std::span(stamped.blocks, stamped.block_count)) {
        const auto scale = [&](double* outputs, std::size_t count, std::size_t k, std::size_t row) {
            for (std::size_t l = 0; l < lanes; ++l)
                outputs[(block * count + k) * lanes + l] *= multipliers_[(block * size + row) * lanes + l];
        };
        for (std::size_t k = 0; k < size; ++k) {
            scale(stamped.j, size, k, k);
            scale(stamped.q, size, k, k);
        }
        if (stamped.g == nullptr) continue;
        for (std::size_t k = 0; k < kernel.g_count; ++k)
            scale(stamped.g, kernel.g_count, k, kernel.g_entries[k].row);
        for (std::size_t k = 0; k < kernel.c_count; ++k)
            scale(stamped.c, kernel.c_count, k, kernel.c_entries[k].row);
    }
}

bool Batch::commit_by_exchange() {
    if (std::memchr(uncommitted_.data(), 0, block_count) != nullptr) return false;
    state.swap(next_state_);
    std::fill(uncommitted_.begin(), uncommitted_.end(), 0);
    return true;
}

void Batch::commit(std::size_t first, std::size_t end) {
    const std::size_t size = std::size_t{kernel.state_count} * lanes;
    for (std::size_t block = first; block < end; ++block) {
        if (uncommitted_[block] != 0) std::copy_n(&next_state_[block * size], size, &state[block * size]);
        uncommitted_[block] = 0;
    }
}

std::size_t Batch::member_of(std::uint32_t element) const {
    return std::lower_bound(elements.begin(), elements.end(), element) - elements.begin();
}

void Batch::copy_from(const Batch& whole) {
    const auto copy = [&](AlignedDoubles& to, std::size_t lane, const AlignedDoubles& from,
                          std::size_t member, std::size_t count) {
        for (std::size_t k = 0; k < count; ++k) to[at(lane, count, k)] = from[whole.at(member, count, k)];
    };
    for (std::size_t lane = 0; lane < std::size_t{block_count} * lanes; ++lane) {
        const std::size_t member = whole.member_of(element_at(lane));
        copy(state, lane, whole.state, member, kernel.state_count);
        copy(memory_, lane, whole.memory_, member, kernel.memory_count);
        copy(modes, lane, whole.modes, member, kernel.guard_count);
    }
}

void Batch::copy_modes_from(const Batch& whole) {
    const std::size_t count = kernel.guard_count;
    for (std::size_t lane = 0; count > 0 && lane < std::size_t{block_count} * lanes; ++lane)
        for (std::size_t k = 0; k < count; ++k)
            modes[at(lane, count, k)] = whole.modes[whole.at(whole.member_of(element_at(lane)), count, k)];
}

void Batch::copy_state_to(Batch& whole, std::uint8_t* changed_blocks) const {
    const std::size_t count = kernel.state_count;
    for (std::size_t member = 0; member < elements.size(); ++member) {
        const std::size_t there = whole.member_of(elements[member]);
        changed_blocks[there / whole.lanes] = 1;
        for (std::size_t k = 0; k < kernel.memory_count; ++k)
            whole.memory_[whole.at(there, kernel.memory_count, k)] =
                memory_[at(member, kernel.memory_count, k)];
        for (std::size_t k = 0; k < count; ++k)
            whole.next_state_[whole.at(there, count, k)] = whole.state[whole.at(there, count, k)] =
                state[at(member, count, k)];
    }
}

} // namespace stampede::core

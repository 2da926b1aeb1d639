#pragma once

#include "circuit/network.hpp"

#include <new>

namespace stampede::core {

template <class T>
struct VectorAligned {
    using value_type = T;
    static constexpr std::align_val_t alignment{64};
    VectorAligned() = default;
    template <class Other>
    VectorAligned(const VectorAligned<Other>& /*other*/) {}
    T* allocate(std::size_t count) { return static_cast<T*>(::operator new(count * sizeof(T), alignment)); }
    void deallocate(T* memory, std::size_t /*count*/) { ::operator delete(memory, alignment); }
    bool operator==(const VectorAligned&) const = default;
};
using AlignedDoubles = std::vector<double, VectorAligned<double>>;

/// The widest vectors of this processor, in doubles.
std::uint32_t processor_lanes();

/// The elements of one kernel in one system, laid out as stampede_batch asks.
class Batch {
public:
    /// `members` are positions in the network's elements, rising.
    Batch(const Network& network, std::vector<std::uint32_t> members, std::uint32_t most_lanes);
    Batch(Batch&&) = default;

    const stampede_kernel& kernel;
    std::vector<std::uint32_t> elements;
    std::uint32_t lanes, block_count;
    std::uint32_t first_block = 0;                      ///< among the blocks of all the system's batches
    std::size_t j_at = 0, q_at = 0, g_at = 0, c_at = 0; ///< where its outputs begin in the system's

    std::vector<std::int32_t> unknowns; ///< the system fills these in
    AlignedDoubles state, modes, guards;
    std::vector<std::uint8_t> limited;
    std::vector<std::uint32_t> all_blocks;

    /// The position of item k of a member, in an array with `count` items for each.
    [[nodiscard]] std::size_t at(std::size_t member, std::size_t count, std::size_t k) const {
        return ((member & ~std::size_t{lanes - 1}) * count) + k * lanes + (member & (lanes - 1));
    }
    /// The element in a lane; spare lanes repeat the last.
    [[nodiscard]] std::uint32_t element_at(std::size_t lane) const {
        return elements[std::min(lane, elements.size() - 1)];
    }
    /// How many elements these blocks, which rise, hold.
    [[nodiscard]] std::size_t members_in(std::span<const std::uint32_t> blocks) const {
        const bool has_last = !blocks.empty() && blocks.back() + 1 == block_count;
        return blocks.size() * lanes - (has_last ? std::size_t{block_count} * lanes - elements.size() : 0);
    }

    struct Request {
        std::uint32_t flags;
        double time, source_scale;
        const double* x;
        double* outputs;
        bool trial = true; ///< the point may be accepted
    };
    /// Different blocks may be stamped at once.
    stampede_status stamp(const Request& request, std::span<const std::uint32_t> blocks);

    /// Accepts the state of the last stamps of these blocks.
    void commit(std::size_t first, std::size_t end);
    /// The same for all without copying, which works only if all have been stamped.
    bool commit_by_exchange();
    /// Copies state and modes between a system's batch and a subsystem's, whose elements it includes.
    void copy_from(const Batch& whole);
    void copy_modes_from(const Batch& whole);
    /// Marks the blocks of `whole` that it changes.
    void copy_state_to(Batch& whole, std::uint8_t* changed_blocks) const;

    [[nodiscard]] std::size_t member_of(std::uint32_t element) const;
    /// One member's items of an array with `count` for each.
    [[nodiscard]] std::vector<double> items_of(const AlignedDoubles& array, std::size_t member,
                                               std::size_t count) const;
    /// Takes the constants and the object that a member now has in the network.
    void renew_constants(const Network& network, std::size_t member);

private:
    void lay_out_constants(const Network& network);
    void apply_multipliers(const stampede_batch& stamped) const;

    AlignedDoubles constants_, next_state_, unwanted_state_, memory_;
    AlignedDoubles multipliers_; ///< for each row; empty if all are 1
    std::vector<const double*> block_constants_;
    std::map<std::size_t, AlignedDoubles> renewed_constants_; ///< by block
    std::vector<void*> objects_;
    std::vector<std::uint8_t> uncommitted_;
};

} // namespace stampede::core

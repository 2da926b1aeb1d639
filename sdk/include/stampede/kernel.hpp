// Turns a model's one `stamp` template into a kernel of the ABI: every vector width, with and without
// derivatives, and its pattern, which is learnt by running it once. A model looks like this:
//
//     struct Varistor {
//         static constexpr int unknowns = 2;
//         static constexpr Node<0> plus{};
//         static constexpr Node<1> minus{};
//
//         template <class Real>
//         struct Constants { Real k; };       // Reals only; may nest other such structs
//
//         template <class Real>
//         static void stamp(auto& s, const Constants<Real>& c) {
//             const auto v = s.voltage(plus, minus);
//             s.current(plus, minus, c.k * v * v * v);
//         }
//     };
//
// It may also have the flags `static constexpr bool bypass = false`, `gentle = true` and `sharp = true`, and
// the kernel's functions `record` and `admittance` as static members.
#pragma once

#include "stamp.hpp"

#include <algorithm>
#include <span>
#include <stdexcept>
#include <vector>

namespace stampede {
namespace detail {

/// Notes what a stamp touches.
struct Tracer {
    /// Of state, of memory and of guards. A larger model fills in a stampede_kernel itself.
    static constexpr int most_slots = 64;

    explicit Tracer(int unknowns) : size(unknowns), g_slots(std::size_t(size) * size, -1), c_slots(g_slots) {}

    void flow(bool charge, int from, int to, Support reads) {
        bool reads_from = false, reads_to = false;
        for (int pair = 0; pair < pair_index(size, STAMPEDE_GROUND); ++pair) {
            if (!holds(reads, pair)) continue;
            for (const int column : {pair_high(pair), pair_low(pair)}) {
                reads_from |= column == from;
                reads_to |= column == to;
                for (const int row : {from, to}) add_entry(charge, row, column);
            }
        }
        // The core sums only rows that have an entry.
        if (reads == 0 && !charge)
            for (const int row : {from, to}) add_entry(charge, row, row);
        if (reads_from && reads_to)
            branches.push_back(
                {charge ? STAMPEDE_CAPACITIVE : STAMPEDE_CONDUCTIVE, from, to, STAMPEDE_GROUND});
        else if (reads != 0)
            branches.push_back({STAMPEDE_CONTROLLED_CURRENT, from, to, STAMPEDE_GROUND});
    }
    static int counted(int slot) {
        if (slot < 0 || slot >= most_slots)
            throw std::out_of_range("a model's slots are numbered from 0 to 63");
        return slot + 1;
    }
    void state(int slot) { states = std::max(states, counted(slot)); }
    void memory(int slot) { memories = std::max(memories, counted(slot)); }
    void guard(int slot, uint32_t role) {
        guard_roles.resize(std::max(guard_roles.size(), std::size_t(counted(slot))));
        guard_roles[slot] = role;
    }
    void time() { reads_time = true; }
    void noise(const char* name, int from, int to, const Lanes<1>& white, const Lanes<1>& flicker,
               const Lanes<1>& exponent) {
        sources.push_back({name, from, to, white.values[0], flicker.values[0], exponent.values[0]});
    }
    void output(const char* name, const Lanes<1>& value) {
        reading_names.push_back(name);
        readings.push_back(value.values[0]);
    }

    void add_entry(bool charge, int row, int column) {
        if (row < 0 || column < 0) return;
        auto& entries = charge ? c_entries : g_entries;
        int16_t& slot = (charge ? c_slots : g_slots)[row * size + column];
        if (slot >= 0) return;
        slot = static_cast<int16_t>(entries.size());
        entries.push_back({row, column});
    }

    int size, states = 0, memories = 0;
    bool reads_time = false;
    std::vector<int16_t> g_slots, c_slots;
    std::vector<stampede_entry> g_entries, c_entries;
    std::vector<uint32_t> guard_roles;
    std::vector<stampede_branch> branches;
    std::vector<stampede_noise> sources;
    std::vector<const char*> reading_names;
    std::vector<double> readings;
};

template <class Model>
class KernelOf {
    static_assert(Model::unknowns >= 1 && Model::unknowns <= 15,
                  "a model has 1 to 15 unknowns; split a larger one into several elements");
    static constexpr int size = Model::unknowns;
    static constexpr std::size_t constant_count =
        sizeof(typename Model::template Constants<double>) / sizeof(double);

    template <int N>
    static const auto& constants_at(const double* constants) {
        using Constants = typename Model::template Constants<Lanes<N>>;
        static_assert(constant_count == 0 || sizeof(Constants) == constant_count * N * sizeof(double),
                      "a model's Constants holds Reals only");
        return *reinterpret_cast<const Constants*>(constants);
    }

    /// Stamps one element, watched. What the point lacks is 0.
    static Tracer trace(const stampede_element_point& at) {
        std::array<int32_t, size> unknowns{};
        for (int k = 0; k < size; ++k) unknowns[k] = k;
        std::array<double, Tracer::most_slots> zeros{}, unread{};
        void* objects = const_cast<void*>(at.object);
        stampede_batch batch{};
        batch.flags = STAMPEDE_LINEARISE | at.flags;
        batch.time = at.time;
        batch.source_scale = 1;
        batch.x = at.x != nullptr ? at.x : zeros.data();
        batch.unknowns = unknowns.data();
        batch.objects = at.object != nullptr ? &objects : nullptr;
        batch.state = at.state != nullptr ? at.state : zeros.data();
        batch.modes = at.modes != nullptr ? at.modes : zeros.data();
        batch.next_state = batch.memory = batch.guards = unread.data();

        Tracer tracer(size);
        const stampede_kernel shapeless{};
        Stamp<1, size, true, Tracer> stamp(shapeless, batch, 0, tracer);
        Model::stamp(stamp, constants_at<1>(at.constants));
        return tracer;
    }

    template <int N, bool Linearising>
    static void stamp_blocks(const stampede_kernel& kernel, const stampede_batch& batch) {
        const auto& shape = *static_cast<const Tracer*>(kernel.context);
        Unwatched unwatched;
        for (uint32_t k = 0; k < batch.block_count; ++k) {
            Stamp<N, size, Linearising> stamp(kernel, batch, batch.blocks[k], unwatched);
            Model::stamp(stamp, constants_at<N>(batch.constants[batch.blocks[k]]));
            stamp.finish(shape.g_slots.data(), shape.c_slots.data());
        }
    }

    // Flattening draws the model's code into a function that may use the wider instructions.
    template <bool Linearising>
    [[gnu::flatten]] static void stamp2(const stampede_kernel& kernel, const stampede_batch& batch) {
        stamp_blocks<2, Linearising>(kernel, batch);
    }
#ifdef STAMPEDE_WIDE_VECTORS
    template <bool Linearising>
    [[gnu::flatten, STAMPEDE_AVX2]] static void stamp4(const stampede_kernel& kernel,
                                                       const stampede_batch& batch) {
        stamp_blocks<4, Linearising>(kernel, batch);
    }
    template <bool Linearising>
    [[gnu::flatten, STAMPEDE_AVX512]] static void stamp8(const stampede_kernel& kernel,
                                                         const stampede_batch& batch) {
        stamp_blocks<8, Linearising>(kernel, batch);
    }
#endif

    template <bool Linearising>
    static stampede_status stamp_at_width(const stampede_kernel& kernel, const stampede_batch& batch) {
        switch (batch.lanes) {
        case 2: stamp2<Linearising>(kernel, batch); return STAMPEDE_OK;
#ifdef STAMPEDE_WIDE_VECTORS
        case 4: stamp4<Linearising>(kernel, batch); return STAMPEDE_OK;
        case 8: stamp8<Linearising>(kernel, batch); return STAMPEDE_OK;
#endif
        default: return STAMPEDE_FAILED;
        }
    }

    static stampede_status stamp(const stampede_kernel* kernel, const stampede_batch* batch) noexcept try {
        return (batch->flags & STAMPEDE_LINEARISE) != 0 ? stamp_at_width<true>(*kernel, *batch)
                                                        : stamp_at_width<false>(*kernel, *batch);
    } catch (...) {
        return STAMPEDE_FAILED;
    }

    static void noise(const stampede_kernel* /*kernel*/, const double* constants, const void* object,
                      const double* x, const double* modes, stampede_noise* out) {
        const Tracer tracer =
            trace({sizeof(stampede_element_point), STAMPEDE_STEADY, 0, constants, object, x, nullptr, modes});
        std::copy(tracer.sources.begin(), tracer.sources.end(), out);
    }

    static void read(const stampede_kernel* kernel, const stampede_element_point* at, double* out) {
        const Tracer tracer = trace(*at);
        const bool is_whole = tracer.readings.size() == kernel->reading_count;
        for (uint32_t k = 0; k < kernel->reading_count; ++k)
            out[k] = is_whole ? tracer.readings[k] : std::nan("");
    }

    static stampede_kernel describe(const Tracer& shape) {
        stampede_kernel kernel{};
        kernel.size = sizeof kernel;
        kernel.flags = shape.reads_time ? STAMPEDE_TIME_DEPENDENT : 0;
        kernel.context = &shape;
        kernel.unknown_count = size;
        kernel.constant_count = constant_count;
        kernel.state_count = shape.states;
        kernel.memory_count = shape.memories;
        kernel.guard_count = static_cast<uint32_t>(shape.guard_roles.size());
        kernel.guard_roles = shape.guard_roles.data();
        kernel.g_count = static_cast<uint32_t>(shape.g_entries.size());
        kernel.c_count = static_cast<uint32_t>(shape.c_entries.size());
        kernel.branch_count = static_cast<uint32_t>(shape.branches.size());
        kernel.noise_count = static_cast<uint32_t>(shape.sources.size());
        kernel.g_entries = shape.g_entries.data();
        kernel.c_entries = shape.c_entries.data();
        kernel.branches = shape.branches.data();
        kernel.stamp = stamp;
        kernel.noise = noise;
        kernel.read = read;
        kernel.reading_count = static_cast<uint32_t>(shape.readings.size());
        if constexpr (requires { Model::bypass; }) kernel.flags |= Model::bypass ? 0 : STAMPEDE_NO_BYPASS;
        if constexpr (requires { Model::gentle; }) kernel.flags |= Model::gentle ? STAMPEDE_GENTLE : 0;
        if constexpr (requires { Model::sharp; }) kernel.flags |= Model::sharp ? STAMPEDE_SHARP : 0;
        if constexpr (requires { Model::record; }) kernel.record = Model::record;
        if constexpr (requires { Model::admittance; }) kernel.admittance = Model::admittance;
        return kernel;
    }

public:
    static const stampede_kernel& get() {
        static const Tracer shape = trace({.size = sizeof(stampede_element_point),
                                           .flags = STAMPEDE_STEADY,
                                           .constants = std::vector<double>(constant_count + 1, 1.0).data()});
        static const stampede_kernel kernel = describe(shape);
        return kernel;
    }
    static std::span<const char* const> reading_names() {
        return static_cast<const Tracer*>(get().context)->reading_names;
    }
};

} // namespace detail

template <class Model>
const stampede_kernel& kernel_of() {
    return detail::KernelOf<Model>::get();
}

} // namespace stampede

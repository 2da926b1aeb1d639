#include "features.hpp"
#include "machine.hpp"

namespace behavioural {
namespace {

template <int N, bool Linearising>
void run_blocks(const Program& program, const stampede_batch& batch) {
    using Block = Machine<N, Linearising>;
    alignas(64) Scratch<stampede::Lanes<N>> scratch(Block::scratch_size(program));
    for (uint32_t k = 0; k < batch.block_count; ++k)
        Block(program, batch, batch.blocks[k], scratch.data()).run();
}

// Flattening draws the machine into a function that may use the wider instructions.
template <bool Linearising>
[[gnu::flatten]] void run2(const Program& program, const stampede_batch& batch) {
    run_blocks<2, Linearising>(program, batch);
}
#ifdef STAMPEDE_WIDE_VECTORS
template <bool Linearising>
[[gnu::flatten, STAMPEDE_AVX2]] void run4(const Program& program, const stampede_batch& batch) {
    run_blocks<4, Linearising>(program, batch);
}
template <bool Linearising>
[[gnu::flatten, STAMPEDE_AVX512]] void run8(const Program& program, const stampede_batch& batch) {
    run_blocks<8, Linearising>(program, batch);
}
#endif

template <bool Linearising>
stampede_status run_at_width(const Program& program, const stampede_batch& batch) {
    switch (batch.lanes) {
    case 2: run2<Linearising>(program, batch); return STAMPEDE_OK;
#ifdef STAMPEDE_WIDE_VECTORS
    case 4: run4<Linearising>(program, batch); return STAMPEDE_OK;
    case 8: run8<Linearising>(program, batch); return STAMPEDE_OK;
#endif
    default: return STAMPEDE_FAILED;
    }
}

stampede_status stamp(const stampede_kernel* kernel, const stampede_batch* batch) noexcept try {
    const auto& program = *static_cast<const Program*>(kernel->context);
    return (batch->flags & STAMPEDE_LINEARISE) != 0 ? run_at_width<true>(program, *batch)
                                                    : run_at_width<false>(program, *batch);
} catch (...) {
    return STAMPEDE_FAILED;
}

/// A program of noise has no modes and no state. It runs on the narrowest block, with one element in each
/// lane.
void noise(const stampede_kernel* kernel, const double* constants, const void* /*object*/, const double* x,
           const double* /*modes*/, stampede_noise* out) {
    constexpr int lanes = 2;
    using Real = stampede::Lanes<lanes>;
    const auto& program = *static_cast<const Program*>(kernel->context);
    const std::vector<Real> spread(constants, constants + program.constant_count);
    const auto* block_constants = reinterpret_cast<const double*>(spread.data());
    std::vector<int32_t> unknowns;
    for (uint32_t k = 0; k < program.unknown_count; ++k)
        unknowns.insert(unknowns.end(), lanes, static_cast<int32_t>(k));
    std::vector<Real> unread(program.unknown_count), scratch(Machine<lanes, false>::scratch_size(program));

    stampede_batch batch{};
    batch.flags = STAMPEDE_STEADY;
    batch.x = x;
    batch.unknowns = unknowns.data();
    batch.constants = &block_constants;
    batch.j = batch.q = reinterpret_cast<double*>(unread.data());
    Machine<lanes, false> machine(program, batch, 0, scratch.data());
    machine.run();
    *out = {"thermal", program.from, program.to, machine.result().values[0], 0, 1};
}

} // namespace

Kernel::Kernel(const Program& program) {
    for (const int32_t row : {program.from, program.to})
        for (const uint32_t input : program.inputs)
            if (row != STAMPEDE_GROUND) entries_.push_back({row, static_cast<int32_t>(input)});
    guard_roles_.assign(program.mode_count, STAMPEDE_GUARD_MODE);
    for (const Landmark& landmark : program.landmarks)
        guard_roles_.push_back(landmark.soft ? STAMPEDE_GUARD_SOFT_LANDMARK : STAMPEDE_GUARD_LANDMARK);
    guard_texts_.resize(guard_roles_.size());
    for (const uint32_t position : program.alarms) {
        guard_roles_.push_back(STAMPEDE_GUARD_ALARM);
        guard_texts_.push_back(domain_fault(program.instructions[position].operation));
    }
    const bool is_noise = program.quantity == Quantity::noise;
    const bool reads_time =
        !is_noise && std::any_of(program.instructions.begin(), program.instructions.end(),
                                 [](const Instruction& op) { return op.operation == STAMPEDE_OP_TIME; });
    abi_.size = sizeof abi_;
    abi_.flags = STAMPEDE_NO_BYPASS | (program.memory_count > 0 ? STAMPEDE_SHARP : 0) |
                 (reads_time ? STAMPEDE_TIME_DEPENDENT : 0);
    abi_.context = &program;
    abi_.unknown_count = program.unknown_count;
    abi_.constant_count = program.constant_count;
    abi_.state_count = program.state_count;
    abi_.memory_count = program.memory_count;
    abi_.guard_count = static_cast<uint32_t>(guard_roles_.size());
    abi_.guard_roles = guard_roles_.data();
    abi_.guard_texts = guard_texts_.data();
    (program.is_charge() ? abi_.c_count : abi_.g_count) = static_cast<uint32_t>(entries_.size());
    (program.is_charge() ? abi_.c_entries : abi_.g_entries) = entries_.data();
    abi_.stamp = stamp;
    abi_.noise_count = is_noise ? 1 : 0;
    abi_.noise = is_noise ? noise : nullptr;
}

} // namespace behavioural

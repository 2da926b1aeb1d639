#include "equations/assembly.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>

namespace stampede::core {
namespace {

/// Threads may set the same mark at once.
void set_mark(std::uint8_t& mark) {
    std::atomic_ref(mark).store(1, std::memory_order_relaxed);
}

std::string describe(const Network& network, std::uint32_t element) {
    const FlatDevice& device = network.circuit->devices[network.elements[element].device];
    return fmt::format("{} ({})", device.name, network.circuit->models[device.model].plugin->name());
}

/// The list rises by row. A supply rail has thousands of terms, which one by one would each wait for the
/// last.
void add_by_rows(const auto& list, const double* outputs, double* rows) {
    constexpr std::size_t group = 16;
    for (std::size_t first = 0; first < list.size(); first += group) {
        const std::size_t end = std::min(first + group, list.size());
        if (list[first].to != list[end - 1].to) {
            for (std::size_t k = first; k < end; ++k) rows[list[k].to] += outputs[list[k].from];
            continue;
        }
        double sum = 0;
        for (std::size_t k = first; k < end; ++k) sum += outputs[list[k].from];
        rows[list[first].to] += sum;
    }
}

} // namespace

template <class Body>
void Assembly::for_blocks(std::size_t count, Body body) {
    // Where the rows are shared anyway, the elements' data is best left with the thread that sums it.
    context_.loops.in_pieces(count, shares_rows_ ? blocks_per_thread / 8 : blocks_per_thread, body);
}

void Assembly::stamp(Batch& batch, const Batch::Request& request, std::span<const std::uint32_t> blocks) {
    std::atomic<bool> failed = false;
    for_blocks(blocks.size(), [request, blocks, &batch, &failed](std::size_t first, std::size_t end) {
        if (batch.stamp(request, blocks.subspan(first, end - first)) != STAMPEDE_OK) failed = true;
    });
    if (!failed) return;
    // Only a block at a time shows where in the batch the fault is.
    const auto faulty = std::find_if(blocks.begin(), blocks.end(), [&](const std::uint32_t& block) {
        return batch.stamp(request, {&block, 1}) != STAMPEDE_OK;
    });
    const std::size_t first = std::size_t{faulty != blocks.end() ? *faulty : blocks.front()} * batch.lanes;
    throw SimulationError(fmt::format(
        "the evaluation of {}{} failed at t = {:g} s", describe(network_, batch.elements[first]),
        first + 1 < batch.elements.size() ? ", or of an instance next to it," : "", request.time));
}

void Assembly::mark_moved(double looseness, std::size_t first, std::size_t end) {
    if (batches.empty()) return;
    if (end == size_) end = x.size();
    // Listing the columns first spares a branch that could not be predicted.
    std::uint32_t* __restrict moved = moved_.data() + first;
    const double* now = x.data();
    const double* allowed = slack.data();
    double* anchors = anchors_.data();
    std::size_t count = 0;
    for (std::size_t column = first; column < end; ++column) {
        moved[count] = column;
        count += std::abs(now[column] - anchors[column]) <= looseness * allowed[column] ? 0 : 1;
    }
    std::uint8_t* __restrict stale = stale_blocks_.data();
    for (const std::uint32_t column : std::span(moved, count)) {
        anchors[column] = now[column];
        for (const std::uint32_t block : readers_[column]) set_mark(stale[block]);
    }
}

Assembly::Outcome Assembly::linearise(std::uint32_t flags, double time, double source_scale,
                                      double looseness) {
    if (looseness > 0)
        for_rows([=, this](std::size_t first, std::size_t end) { mark_moved(looseness, first, end); });
    const Outcome outcome = stamp_marked(flags, time, source_scale, looseness == 0);
    if (outcome.evaluated)
        for_rows([this](std::size_t first, std::size_t end) {
            for (; first < end; first += rows_in_cache)
                sum_due_rows(first, std::min(first + rows_in_cache, end));
        });
    due_rows_ = DueRows::none;
    return outcome;
}

Assembly::Outcome Assembly::stamp_marked(std::uint32_t flags, double time, double source_scale, bool all) {
    Outcome outcome;
    if (batches.empty()) return outcome;
    if (all) anchors_ = x;
    const Batch::Request request{flags | STAMPEDE_LINEARISE, time, source_scale, x.data(), tangents_.data()};
    std::size_t evaluations = 0, stamped = 0;
    std::uint8_t* __restrict stale_rows = stale_rows_.data();
    for (Batch& batch : batches) {
        std::uint8_t* __restrict stale = &stale_blocks_[batch.first_block];
        std::span<const std::uint32_t> blocks = batch.all_blocks;
        if (!all && (batch.kernel.flags & (STAMPEDE_TIME_DEPENDENT | STAMPEDE_NO_BYPASS)) == 0 &&
            std::memchr(stale, 0, batch.block_count) != nullptr) {
            std::uint32_t* __restrict due = due_.data();
            std::size_t count = 0;
            for (std::uint32_t block = 0, end = batch.block_count; block < end; ++block) {
                due[count] = block;
                count += stale[block];
            }
            if (count == 0) continue;
            blocks = {due, count};
        }
        stamp(batch, request, blocks);
        evaluations += batch.members_in(blocks);
        stamped += blocks.size();
        // Marking the rows would cost more than summing the few that need not be.
        due_rows_ = 4 * stamped > 3 * stale_blocks_.size() ? DueRows::all : DueRows::marked;
        const std::uint8_t* limited = batch.limited.data();
        for (const std::uint32_t block : blocks)
            outcome.limited |= (stale[block] = limited[block] != 0 ? 1 : 0) != 0;
        if (due_rows_ == DueRows::all) continue;
        for (const std::uint32_t block : blocks)
            for (const std::uint32_t row : written_[batch.first_block + block]) stale_rows[row] = 1;
    }
    if (stamped == 0) return outcome;
    context_.statistics.device_evaluations += evaluations;
    ++version;
    outcome.evaluated = true;
    return outcome;
}

void Assembly::sum_due_rows(std::size_t first, std::size_t end) {
    if (due_rows_ == DueRows::none) return;
    if (due_rows_ == DueRows::all)
        sum_rows(first, end);
    else
        sum_stale_rows(first, end);
    std::fill_n(&stale_rows_[first], end - first, 0);
}

void Assembly::commit() {
    for (Batch& batch : batches)
        if (batch.kernel.state_count > 0 && !batch.commit_by_exchange())
            for_blocks(batch.block_count,
                       [&batch](std::size_t first, std::size_t end) { batch.commit(first, end); });
}

// Summing anew, rather than adding the change, leaves no rounding error behind from a wild iterate.
void Assembly::sum_rows(std::size_t first, std::size_t end) {
    std::copy(linear_.begin() + columns.starts[first], linear_.begin() + columns.starts[end],
              tangent.begin() + columns.starts[first]);
    auto* __restrict sums = reinterpret_cast<double*>(tangent.data());
    const double* __restrict outputs = tangents_.data();
    const Contribution* last = contributions_.items.data() + contributions_.starts[end];
    const Contribution* c = contributions_.items.data() + contributions_.starts[first];
    // The processor cannot foresee these reads, which matters once the outputs have outgrown its cache.
    constexpr std::size_t ahead = 160, cached_outputs = 1 << 17;
    if (tangents_.size() > cached_outputs &&
        contributions_.starts[end] + ahead < contributions_.items.size()) {
#pragma GCC unroll 4
        for (; c != last; ++c) {
            __builtin_prefetch(outputs + c[ahead].from);
            sums[c->to] += outputs[c->from];
        }
    }
#pragma GCC unroll 4
    for (; c != last; ++c) sums[c->to] += outputs[c->from];
}

void Assembly::sum_stale_rows(std::size_t first, std::size_t end) {
    const std::uint8_t* stale = stale_rows_.data();
    while (const auto* found = static_cast<const std::uint8_t*>(std::memchr(stale + first, 1, end - first))) {
        const auto start = static_cast<std::size_t>(found - stale);
        for (first = start + 1; first < end && stale[first] != 0;) ++first;
        sum_rows(start, first);
    }
}

bool Assembly::multiply(const std::vector<Pair>& entries, double* q, double* j, std::size_t first,
                        std::size_t end) const {
    using Both = double __attribute__((vector_size(16)));
    const auto* values = reinterpret_cast<const Both*>(entries.data());
    const std::uint32_t* column = columns.items.data();
    const std::uint32_t* starts = columns.starts.data();
    const double* point = x.data();
    Both all{};
    for (std::size_t row = first, k = starts[first]; row < end; ++row) {
        Both sum{};
        for (const std::size_t row_end = starts[row + 1]; k < row_end; ++k)
            sum += values[k] * point[column[k]];
        j[row] = sum[0];
        q[row] = sum[1];
        all += sum;
    }
    return std::isfinite(all[0] + all[1]);
}

bool Assembly::multiply(const std::vector<Pair>& entries, double* q, double* j) const {
    std::atomic<bool> finite = true;
    for_rows([&, q, j](std::size_t first, std::size_t end) {
        if (!multiply(entries, q, j, first, end)) finite = false;
    });
    return finite;
}

bool Assembly::read_tangent(double* q, double* j) const {
    return multiply(tangent, q, j);
}

bool Assembly::evaluate(std::uint32_t flags, double time, double source_scale, double* q, double* j) {
    const bool finite = multiply(linear_, q, j);
    if (batches.empty()) return finite;
    std::size_t evaluations = 0;
    for (Batch& batch : batches) {
        stamp(batch, {flags, time, source_scale, x.data(), values_.data()}, batch.all_blocks);
        evaluations += batch.elements.size();
        // Its next state no longer belongs to its tangent.
        if (batch.kernel.state_count > 0)
            std::fill_n(&stale_blocks_[batch.first_block], batch.block_count, 1);
    }
    context_.statistics.device_evaluations += evaluations;
    const double* outputs = values_.data();
    add_by_rows(j_values_, outputs, j);
    add_by_rows(q_values_, outputs, q);
    double all = 0;
    for (std::uint32_t row = 0; row < size_; ++row) all += j[row] + q[row];
    return std::isfinite(all);
}

void Assembly::evaluate_guards(std::uint32_t flags, double time, double source_scale) {
    for (Batch& batch : batches)
        if (batch.kernel.guard_count > 0)
            stamp(batch, {flags, time, source_scale, x.data(), values_.data(), false}, batch.all_blocks);
}

void Assembly::invalidate() {
    std::fill(stale_blocks_.begin(), stale_blocks_.end(), 1);
}

void Assembly::alter(const Alteration& alteration, const Wiring& wiring) {
    std::vector<std::uint32_t> rows;
    for (const Alteration::Linear& change : alteration.linear) rows.push_back(change.after.row);
    std::ranges::sort(rows);
    rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
    for (const std::uint32_t row : rows) {
        const auto own = columns[row];
        const auto entry = [&](std::uint32_t column) -> Pair& {
            return linear_[columns.starts[row] + (std::ranges::lower_bound(own, column) - own.begin())];
        };
        std::fill_n(&linear_[columns.starts[row]], std::ranges::lower_bound(own, size_) - own.begin(),
                    Pair{});
        for (const Wiring::Term& term : wiring.linear[row]) {
            if (term.column >= size_) continue;
            entry(term.column).g += term.g;
            entry(term.column).c += term.c;
        }
        sum_rows(row, row + 1);
    }
    for (const std::uint32_t element : alteration.elements)
        if (const auto [batch, member] = find(element); batch != nullptr)
            batches[batch - batches.data()].renew_constants(network_, member);
    if (!rows.empty()) ++version;
    invalidate();
}

std::pair<const Batch*, std::size_t> Assembly::find(std::uint32_t element) const {
    const stampede_kernel* kernel = network_.kernels[network_.elements[element].kernel];
    for (const Batch& batch : batches)
        if (&batch.kernel == kernel && std::ranges::binary_search(batch.elements, element))
            return {&batch, batch.member_of(element)};
    return {nullptr, 0};
}

std::vector<std::uint8_t> Assembly::conducting_entries() const {
    std::vector<std::uint8_t> conducts(linear_.size());
    for (std::size_t k = 0; k < linear_.size(); ++k) conducts[k] = linear_[k].g != 0 ? 1 : 0;
    for (const Contribution& c : contributions_.items)
        if (c.to % 2 == 0) conducts[c.to / 2] = 1;
    return conducts;
}

bool Assembly::has_element_charge(std::uint32_t row) const {
    const auto list = contributions_[row];
    return std::any_of(list.begin(), list.end(), [&](const Contribution& c) {
        return c.to % 2 == 1 && columns.items[c.to / 2] != one();
    });
}

std::string Assembly::device_at_fault() const {
    for (const Batch& batch : batches)
        for (std::size_t member = 0; member < batch.elements.size(); ++member)
            for (std::size_t k = 0; k < batch.kernel.unknown_count; ++k) {
                const std::size_t place = batch.at(member, batch.kernel.unknown_count, k);
                const std::size_t j = batch.j_at + place, q = batch.q_at + place;
                if (!std::isfinite(tangents_[j] + tangents_[q] + values_[j] + values_[q]))
                    return describe(network_, batch.elements[member]);
            }
    return {};
}

} // namespace stampede::core

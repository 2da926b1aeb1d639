// Fixes an assembly's pattern, and where each output of each element goes. It is done once.
#include "equations/assembly.hpp"

#include <algorithm>
#include <utility>

namespace stampede::core {

class Assembly::Layout {
public:
    Layout(Assembly& assembly, const Wiring& wiring, std::span<const std::uint32_t> rows)
        : a_(assembly), wiring_(wiring), network_(wiring.network), rows_(rows), lock_(wiring.numbering_lock) {
        for (std::uint32_t k = 0; k < rows.size(); ++k) wiring_.numbering[rows[k]] = k;
    }
    ~Layout() {
        for (const std::uint32_t column : rows_) wiring_.numbering[column] = Wiring::unnumbered;
        for (const std::uint32_t column : a_.inputs) wiring_.numbering[column] = Wiring::unnumbered;
    }
    Layout(const Layout&) = delete;
    Layout& operator=(const Layout&) = delete;

    void make_batches(bool whole, std::uint32_t lanes) {
        for (auto& members : members_by_kernel(whole))
            if (!members.empty()) a_.batches.emplace_back(network_, std::move(members), lanes);

        std::size_t outputs = 0;
        const auto place = [&](const Batch& batch, std::size_t count) {
            constexpr std::size_t widest = 8;
            const std::size_t length = count * batch.block_count * batch.lanes;
            return std::exchange(outputs, outputs + (length + widest - 1) / widest * widest);
        };
        for (Batch& batch : a_.batches) {
            batch.first_block = std::exchange(block_count_, block_count_ + batch.block_count);
            batch.j_at = place(batch, batch.kernel.unknown_count);
            batch.q_at = place(batch, batch.kernel.unknown_count);
            number_unknowns(batch);
        }
        a_.values_.resize(outputs);
        for (Batch& batch : a_.batches) {
            batch.g_at = place(batch, batch.kernel.g_count);
            batch.c_at = place(batch, batch.kernel.c_count);
        }
        if (outputs > UINT32_MAX) throw InputError("the circuit has too many nonlinear elements");
        a_.tangents_.resize(outputs);
    }

    void make_pattern() {
        for (const std::uint32_t row : rows_)
            for (const auto& term : wiring_.linear[row]) column_of(term.column);
        a_.contributions_ = Lists<Contribution>::gather(a_.size(), [&](auto add) {
            for (const Batch& batch : a_.batches) list_contributions(batch, add);
        });
        places_.assign(a_.first_input() + a_.inputs.size(), Wiring::unnumbered);
        for (std::uint32_t row = 0; row < a_.size(); ++row) make_row(row);
        a_.tangent = a_.linear_;
    }

    void make_bypass_lists() {
        Lists<std::uint32_t> read;
        std::vector<std::uint32_t> last_reader(places_.size(), UINT32_MAX),
            last_writer(a_.size(), UINT32_MAX);
        for (const Batch& batch : a_.batches) {
            const KernelRows& rows = kernel_rows(batch);
            for (std::uint32_t b = 0; b < batch.block_count; ++b) {
                const std::uint32_t block = batch.first_block + b;
                const std::size_t size = rows.j.size() * batch.lanes;
                for (std::size_t k = 0; k < size; ++k) {
                    const std::uint32_t column = batch.unknowns[b * size + k];
                    if (std::exchange(last_reader[column], block) != block) read.items.push_back(column);
                    if (column < a_.size() && (rows.j[k / batch.lanes] | rows.q[k / batch.lanes]) != 0 &&
                        std::exchange(last_writer[column], block) != block)
                        a_.written_.items.push_back(column);
                }
                read.end_list();
                a_.written_.end_list();
            }
        }
        a_.readers_ = Lists<std::uint32_t>::gather(places_.size(), [&](auto add) {
            for (std::uint32_t block = 0; block < block_count_; ++block)
                for (const std::uint32_t column : read[block]) add(column, block);
        });
        a_.stale_blocks_.assign(block_count_, 1);
        a_.stale_rows_.assign(a_.size(), 0);
        a_.due_.resize(block_count_ + 1);
    }

private:
    [[nodiscard]] const KernelRows& kernel_rows(const Batch& batch) const {
        return wiring_.kernel_rows[network_.elements[batch.elements.front()].kernel];
    }

    [[nodiscard]] std::vector<std::vector<std::uint32_t>> members_by_kernel(bool whole) const {
        std::vector<std::uint32_t> found;
        if (whole) {
            std::vector<std::uint8_t> touched(network_.elements.size());
            for (const std::uint32_t row : rows_)
                for (const std::uint32_t element : wiring_.elements[row]) touched[element] = 1;
            for (std::uint32_t e = 0; e < touched.size(); ++e)
                if (touched[e] != 0 || network_.kernels[network_.elements[e].kernel]->guard_count > 0)
                    found.push_back(e);
        } else {
            for (const std::uint32_t row : rows_)
                found.insert(found.end(), wiring_.elements[row].begin(), wiring_.elements[row].end());
            std::sort(found.begin(), found.end());
            found.erase(std::unique(found.begin(), found.end()), found.end());
        }
        std::vector<std::vector<std::uint32_t>> members(network_.kernels.size());
        for (const std::uint32_t element : found)
            members[network_.elements[element].kernel].push_back(element);
        return members;
    }

    std::uint32_t column_of(std::uint32_t outer) {
        std::uint32_t& column = wiring_.numbering[outer];
        if (column == Wiring::unnumbered) {
            a_.inputs.push_back(outer);
            column = a_.first_input() + static_cast<std::uint32_t>(a_.inputs.size()) - 1;
        }
        return column;
    }

    void number_unknowns(Batch& batch) {
        for (std::size_t lane = 0; lane < std::size_t{batch.block_count} * batch.lanes; ++lane) {
            const auto unknowns = network_.unknowns_of(network_.elements[batch.element_at(lane)]);
            for (std::size_t k = 0; k < unknowns.size(); ++k)
                batch.unknowns[batch.at(lane, unknowns.size(), k)] =
                    static_cast<std::int32_t>(unknowns[k] < 0 ? a_.ground() : column_of(unknowns[k]));
        }
    }

    /// At first `to` names a column; make_row turns that into a position.
    template <class Add>
    void list_contributions(const Batch& batch, Add add) const {
        const stampede_kernel& kernel = batch.kernel;
        const KernelRows& rows = kernel_rows(batch);
        for (std::size_t member = 0; member < batch.elements.size(); ++member) {
            const std::int32_t* unknowns = &batch.unknowns[batch.at(member, kernel.unknown_count, 0)];
            const auto own = [&](std::size_t k) {
                return static_cast<std::uint32_t>(unknowns[k * batch.lanes]);
            };
            const auto offer = [&](std::uint32_t row, std::uint32_t column, std::uint32_t half,
                                   std::size_t from) {
                if (row < a_.size() && column != a_.ground())
                    add(row, {2 * column + half, static_cast<std::uint32_t>(from)});
            };
            for (std::size_t k = 0; k < kernel.g_count; ++k)
                offer(own(kernel.g_entries[k].row), own(kernel.g_entries[k].column), 0,
                      batch.g_at + batch.at(member, kernel.g_count, k));
            for (std::size_t k = 0; k < kernel.c_count; ++k)
                offer(own(kernel.c_entries[k].row), own(kernel.c_entries[k].column), 1,
                      batch.c_at + batch.at(member, kernel.c_count, k));
            for (std::size_t k = 0; k < kernel.unknown_count; ++k) {
                const std::size_t place = batch.at(member, kernel.unknown_count, k);
                if (rows.j[k] != 0) offer(own(k), a_.one(), 0, batch.j_at + place);
                if (rows.q[k] != 0) offer(own(k), a_.one(), 1, batch.q_at + place);
            }
        }
    }

    void make_row(std::uint32_t row) {
        auto& all = a_.columns.items;
        const auto start = static_cast<std::uint32_t>(all.size());
        const auto include = [&](std::uint32_t column) {
            if (places_[column] != Wiring::unnumbered && places_[column] >= start) return;
            places_[column] = start;
            all.push_back(column);
        };
        include(row);
        for (const auto& term : wiring_.linear[rows_[row]]) include(column_of(term.column));
        for (const Contribution& contribution : a_.contributions_[row]) include(contribution.to / 2);
        std::sort(all.begin() + start, all.end());
        for (std::uint32_t place = start; place < all.size(); ++place) places_[all[place]] = place;
        a_.columns.end_list();
        a_.diagonal.push_back(places_[row]);

        a_.linear_.resize(all.size());
        for (const auto& term : wiring_.linear[rows_[row]]) {
            Pair& entry = a_.linear_[places_[column_of(term.column)]];
            entry.g += term.g;
            entry.c += term.c;
        }
        for (Contribution& contribution : a_.contributions_[row]) {
            const std::uint32_t column = contribution.to / 2, half = contribution.to % 2;
            if (column == a_.one())
                (half == 0 ? a_.j_values_ : a_.q_values_).push_back({row, contribution.from});
            contribution.to = 2 * places_[column] + half;
        }
    }

    Assembly& a_;
    const Wiring& wiring_;
    const Network& network_;
    std::span<const std::uint32_t> rows_;
    std::lock_guard<std::mutex> lock_;
    std::uint32_t block_count_ = 0;
    std::vector<std::uint32_t> places_; ///< of each column, in the latest row that has it
};

Assembly::Assembly(const Wiring& wiring, std::span<const std::uint32_t> rows, bool whole, Context& context)
    : network_(wiring.network), context_(context), size_(static_cast<std::uint32_t>(rows.size())) {
    const auto asked = static_cast<std::uint32_t>(context.options.lanes);
    Layout layout(*this, wiring, rows);
    layout.make_batches(whole, std::min(asked >= 8 || asked == 0 ? 8U
                                        : asked >= 4             ? 4U
                                                                 : 2U,
                                        processor_lanes()));
    layout.make_pattern();
    layout.make_bypass_lists();
    // Without many elements, moving vectors between the threads' caches would cost more than it gains.
    shares_rows_ = context.threads > 1 && stale_blocks_.size() >= 2 * blocks_per_thread;
    x.assign(first_input() + inputs.size(), 0.0);
    x[one()] = 1;
    slack.assign(x.size(), 0.0);
    anchors_ = x;
    moved_.resize(x.size());
}

} // namespace stampede::core

#pragma once

#include "equations/batch.hpp"
#include "equations/wiring.hpp"

namespace stampede::core {

/// An entry of G and the same entry of C; or likewise of j and q.
struct alignas(16) Pair {
    double g = 0, c = 0;
};

/// Some rows of a network's equations, and their tangent: j = G x + j0 and q = C x + q0.
///
/// The tangent is the sum of the linear terms and of each element's own last tangent. Only elements whose
/// unknowns have moved are evaluated again, and only their rows summed again.
///
/// Columns are the rows' own unknowns, then `one` (whose entries are j0 and q0), ground, and the inputs.
class Assembly {
public:
    /// `rows` are the network's unknowns, rising. `whole` adds the elements with guards that touch none.
    Assembly(const Wiring& wiring, std::span<const std::uint32_t> rows, bool whole, Context& context);

    [[nodiscard]] std::uint32_t size() const { return size_; }
    [[nodiscard]] std::uint32_t one() const { return size_; }
    [[nodiscard]] std::uint32_t ground() const { return size_ + 1; }
    [[nodiscard]] std::uint32_t first_input() const { return size_ + 2; }

    /// Calls body(first, end) for ranges of rows, each always on the same thread.
    template <class Body>
    void for_rows(Body body) const {
        if (!shares_rows_) return body(std::size_t{0}, std::size_t{size_});
        context_.loops.in_pieces(size_, rows_per_thread, body);
    }

    /// The largest that such a body returns, which is at least 0.
    template <class Body>
    [[nodiscard]] double largest_over_rows(Body body) const {
        if (!shares_rows_) return body(0, size_);
        std::atomic<double> largest = 0;
        for_rows([&](std::size_t first, std::size_t end) {
            const double own = body(first, end);
            for (double seen = largest; seen < own && !largest.compare_exchange_weak(seen, own);) {
            }
        });
        return largest;
    }

    std::vector<std::uint32_t> inputs; ///< as columns of the wiring
    std::vector<Batch> batches;
    Lists<std::uint32_t> columns; ///< by row, rising
    std::vector<Pair> tangent;    ///< in the order of `columns`
    std::vector<std::uint32_t> diagonal;
    /// Counts the changes of the tangent.
    std::uint64_t version = 1;

    /// The point of evaluation, by column.
    std::vector<double> x;
    /// How far each column may move before the elements that read it are evaluated again.
    std::vector<double> slack;

    void set_unknowns(const double* values) {
        for_rows(
            [&](std::size_t first, std::size_t end) { std::copy(values + first, values + end, &x[first]); });
    }

    struct Outcome {
        bool evaluated = false; ///< some element was
        bool limited = false;
    };
    /// Brings the tangent to x, with `looseness` times the slack; 0 evaluates every element.
    Outcome linearise(std::uint32_t flags, double time, double source_scale, double looseness);

    // The same in three passes, into which Newton's method folds its own loops while the rows are in the
    // cache.

    /// Marks the elements that read these unknowns, where they have moved. The last range takes the inputs
    /// too.
    void mark_moved(double looseness, std::size_t first, std::size_t end);
    /// Evaluates the marked elements, or all. The tangent is not whole until `sweep_rows`.
    Outcome stamp_marked(std::uint32_t flags, double time, double source_scale, bool all);
    /// Sums the tangent, reads q and j from it, and calls then(first, end) for the rows just done.
    template <class Then>
    bool sweep_rows(double* q, double* j, Then then) {
        std::atomic<bool> finite = true;
        for_rows([=, &finite, this](std::size_t first, std::size_t end) {
            for (std::size_t last = first; first < end; first = last) {
                last = std::min(first + rows_in_cache, end);
                sum_due_rows(first, last);
                if (!multiply(tangent, q, j, first, last)) finite = false;
                then(first, last);
            }
        });
        due_rows_ = DueRows::none;
        return finite;
    }

    /// Accepts the state of the last stamps.
    void commit();
    /// q and j on the tangent at x. False if any is not finite.
    bool read_tangent(double* q, double* j) const;
    /// q and j at x, leaving the tangent alone. False if any is not finite.
    bool evaluate(std::uint32_t flags, double time, double source_scale, double* q, double* j);
    /// Renews the guards alone.
    void evaluate_guards(std::uint32_t flags, double time, double source_scale);
    /// No element's tangent holds any longer.
    void invalidate();

    /// Follows the wiring, all of whose unknowns must be its rows.
    void alter(const Alteration& alteration, const Wiring& wiring);
    /// An element's batch, and its position there. The batch is null if it adds to none of these rows.
    [[nodiscard]] std::pair<const Batch*, std::size_t> find(std::uint32_t element) const;

    /// A mark for each of a batch's blocks; one that is set has the block evaluated again.
    std::uint8_t* stale_blocks(const Batch& batch) { return &stale_blocks_[batch.first_block]; }

    /// What the elements add to an entry of G.
    [[nodiscard]] double element_g(std::uint32_t place) const { return tangent[place].g - linear_[place].g; }
    /// A term of the elements' last tangents, at a position that its batch gives.
    [[nodiscard]] double output(std::uint32_t position) const { return tangents_[position]; }
    /// For each entry of the tangent, whether any term adds to its G.
    [[nodiscard]] std::vector<std::uint8_t> conducting_entries() const;
    /// Whether an element adds charge to this row.
    [[nodiscard]] bool has_element_charge(std::uint32_t row) const;
    /// A device whose last output was not finite, as "d1 (diode)"; or nothing.
    [[nodiscard]] std::string device_at_fault() const;

private:
    /// Adds outputs[from] to a half of a Pair: `to` is twice its position, plus 1 for C or q.
    struct Contribution {
        std::uint32_t to, from;
    };
    class Layout;
    /// The least work that is worth handing to a thread.
    static constexpr std::size_t blocks_per_thread = 200, rows_per_thread = 1500;
    static constexpr std::size_t rows_in_cache = 128;
    enum class DueRows { none, marked, all };

    void stamp(Batch& batch, const Batch::Request& request, std::span<const std::uint32_t> blocks);
    void sum_due_rows(std::size_t first, std::size_t end);
    void sum_rows(std::size_t first, std::size_t end);
    void sum_stale_rows(std::size_t first, std::size_t end);
    bool multiply(const std::vector<Pair>& entries, double* q, double* j) const;
    bool multiply(const std::vector<Pair>& entries, double* q, double* j, std::size_t first,
                  std::size_t end) const;
    template <class Body>
    void for_blocks(std::size_t count, Body body);

    const Network& network_;
    Context& context_;
    std::uint32_t size_;
    bool shares_rows_ = false;
    std::vector<Pair> linear_;
    Lists<Contribution> contributions_;             ///< by row
    std::vector<Contribution> j_values_, q_values_; ///< here `to` is a row
    AlignedDoubles tangents_, values_;              ///< the batches' outputs in each way of stamping

    Lists<std::uint32_t> readers_; ///< the blocks that read each column
    Lists<std::uint32_t> written_; ///< the rows that each block adds to
    std::vector<double> anchors_;  ///< x as it was when each column's readers were last marked
    std::vector<std::uint8_t> stale_blocks_, stale_rows_;
    std::vector<std::uint32_t> moved_, due_;
    DueRows due_rows_ = DueRows::none;
};

} // namespace stampede::core

#include "front.hpp"

#include <suitesparse/camd.h>

#include <numeric>
#include <utility>

namespace stampede::schur {
namespace {

/// The columns that are not `held_back`, in an order of little fill.
std::vector<uint32_t> elimination_order(Indices starts, Indices rows, const std::vector<int>& held_back) {
    const std::vector<int> signed_starts(starts.begin(), starts.end()), signed_rows(rows.begin(), rows.end());
    std::vector<int> order(held_back.size());
    std::iota(order.begin(), order.end(), 0);
    if (std::count(held_back.begin(), held_back.end(), 0) > 2 && !rows.empty() &&
        camd_order(static_cast<int>(order.size()), signed_starts.data(), signed_rows.data(), order.data(),
                   nullptr, nullptr, held_back.data()) < CAMD_OK)
        throw std::runtime_error("there is too little memory to order a part");
    std::erase_if(order, [&](int column) { return held_back[column] != 0; });
    return {order.begin(), order.end()};
}

} // namespace

template <class Scalar>
Front<Scalar>::Front(const Tree::Part& part, const double* weights)
    : part_(part), weights_(weights), entries_(part.entries.size()) {}

template <class Scalar>
bool Front<Scalar>::factor(const Scalar* values, std::span<Front> fronts, bool afresh) {
    News news = load(values) ? News::values : News::nothing;
    for (const uint32_t child : part_.children)
        news = std::max(news, std::exchange(fronts[child].news_, News::nothing));
    if (matrix_.starts.empty()) news = News::shape;
    if (news == News::nothing && !afresh) return false;

    if (news == News::shape) assemble(fronts);
    // What was lifted may have a pivot by now. The root has no one else to find one.
    const bool was_singular = &part_ == &fronts[0].part_ && !lifted().empty();
    const bool kept = news != News::shape && !afresh && !was_singular && lu_.refactor(matrix_);
    const bool reshaped = (!kept && seek_pivots()) || news == News::shape;
    news_ = std::max(news_, reshaped ? News::shape : News::values);
    return true;
}

template <class Scalar>
bool Front<Scalar>::load(const Scalar* values) {
    bool changed = false;
    for (std::size_t k = 0; k < entries_.size(); ++k) {
        const Scalar value = values[part_.entries[k].position];
        changed |= value != entries_[k];
        entries_[k] = value;
    }
    return changed;
}

template <class Scalar>
uint32_t Front<Scalar>::local(uint32_t unknown) const {
    const auto others = unknowns_.begin() + std::ssize(part_.unknowns);
    auto found = std::lower_bound(unknowns_.begin(), others, unknown);
    if (found == others || *found != unknown) found = std::lower_bound(others, unknowns_.end(), unknown);
    return static_cast<uint32_t>(found - unknowns_.begin());
}

template <class Scalar>
void Front<Scalar>::assemble(std::span<Front> fronts) {
    std::vector<uint32_t> touched;
    for (const auto& entry : part_.entries) touched.insert(touched.end(), {entry.row, entry.column});
    for (const uint32_t child : part_.children)
        for (const auto& links : fronts[child].border_)
            for (const Link& link : links) touched.push_back(fronts[child].unknowns_[link.here]);
    std::sort(touched.begin(), touched.end());
    touched.erase(std::unique(touched.begin(), touched.end()), touched.end());
    unknowns_ = part_.unknowns;
    std::set_difference(touched.begin(), touched.end(), part_.unknowns.begin(), part_.unknowns.end(),
                        std::back_inserter(unknowns_));

    for (const uint32_t child : part_.children)
        for (auto& links : fronts[child].border_)
            for (Link& link : links) link.in_parent = local(fronts[child].unknowns_[link.here]);
    b_.resize(unknowns_.size());
    x_.resize(unknowns_.size());
    matrix_.weights.clear();
    for (const uint32_t unknown : unknowns_) matrix_.weights.push_back(weights_ + unknown);
    gather_terms(fronts);
    mark_complete(fronts);
}

template <class Scalar>
void Front<Scalar>::gather_terms(std::span<const Front> fronts) {
    const auto for_each_term = [&](auto take) {
        for (std::size_t k = 0; k < entries_.size(); ++k)
            take(part_.entries[k].row, part_.entries[k].column, entries_[k]);
        for (const uint32_t child : part_.children) {
            const Front& below = fronts[child];
            const Scalar* value = below.lu_.complement().data();
            for (const auto& [row, column] : below.lu_.complement_places())
                take(below.unknowns_[row], below.unknowns_[column], *value++);
        }
    };
    auto& starts = matrix_.starts;
    starts.assign(unknowns_.size() + 1, 0);
    for_each_term([&](uint32_t, uint32_t column, const Scalar&) { ++starts[local(column)]; });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    matrix_.rows.resize(starts.back());
    matrix_.values.resize(starts.back());
    for_each_term([&](uint32_t row, uint32_t column, const Scalar& value) {
        const uint32_t position = --starts[local(column)];
        matrix_.rows[position] = local(row);
        matrix_.values[position] = &value;
    });
}

template <class Scalar>
void Front<Scalar>::mark_complete(std::span<const Front> fronts) {
    matrix_.complete_rows.assign(part_.unknowns.size(), true);
    matrix_.complete_rows.resize(unknowns_.size(), false);
    std::vector<int> held_back(part_.unknowns.size(), 0);
    held_back.resize(unknowns_.size(), 1);
    for (const uint32_t child : part_.children) {
        for (const uint32_t row : fronts[child].lifted_[rows]) matrix_.complete_rows[local(row)] = true;
        for (const uint32_t column : fronts[child].lifted_[columns]) held_back[local(column)] = 0;
    }
    matrix_.complete_columns = elimination_order(matrix_.starts, matrix_.rows, held_back);
}

/// Returns whether its complement has another shape than before.
template <class Scalar>
bool Front<Scalar>::seek_pivots() {
    const auto old_places = lu_.complement_places();
    const auto old_lifted = std::exchange(lifted_, {});
    lu_.factor(matrix_);

    std::array<std::vector<bool>, 2> complete{matrix_.complete_rows, std::vector<bool>(unknowns_.size())};
    for (const uint32_t column : matrix_.complete_columns) complete[columns][column] = true;
    std::array<std::vector<bool>, 2> left;
    left.fill(std::vector<bool>(unknowns_.size(), true));
    for (const auto& [row, column] : lu_.pivots()) left[rows][row] = left[columns][column] = false;
    for (const Side side : {rows, columns}) {
        std::size_t count = 0;
        border_[side].resize(unknowns_.size() - lu_.pivots().size());
        for (uint32_t k = 0; k < unknowns_.size(); ++k) {
            if (!left[side][k]) continue;
            border_[side][count++].here = k;
            if (complete[side][k]) lifted_[side].push_back(unknowns_[k]);
        }
    }
    return lifted_ != old_lifted || lu_.complement_places() != old_places;
}

template <class Scalar>
void Front<Scalar>::forward(const Scalar* v, std::span<const Front> fronts, bool transposed) {
    const std::size_t own = part_.unknowns.size();
    for (std::size_t k = 0; k < b_.size(); ++k) b_[k] = k < own ? v[unknowns_[k]] : 0;
    for (const uint32_t child : part_.children)
        for (const Link& link : fronts[child].border_[transposed ? columns : rows])
            b_[link.in_parent] += fronts[child].b_[link.here];
    lu_.forward(b_, transposed);
}

template <class Scalar>
void Front<Scalar>::backward(Scalar* v, const Front* parent, bool transposed) {
    for (const Link& link : border_[transposed ? rows : columns])
        x_[link.here] = parent != nullptr ? parent->x_[link.in_parent] : 0;
    lu_.backward(b_, x_, transposed);
    for (std::size_t k = 0; k < part_.unknowns.size(); ++k) v[unknowns_[k]] = x_[k];
}

template class Front<double>;
template class Front<std::complex<double>>;

} // namespace stampede::schur

// Carries out a EliminationPlan.
#pragma once

#include "plan.hpp"

#include <stampede/abi/plugin.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <cmath>
#include <complex>

namespace stampede {
namespace detail {

// std::complex guards its product against infinities, which costs more than the product.
inline double times(double a, double b) {
    return a * b;
}
inline std::complex<double> times(std::complex<double> a, std::complex<double> b) {
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}
inline double inverse(double a) {
    return 1 / a;
}
inline std::complex<double> inverse(std::complex<double> a) {
    return std::conj(a) * (1 / (a.real() * a.real() + a.imag() * a.imag()));
}
inline double magnitude(double a) {
    return std::abs(a);
}
inline double magnitude(std::complex<double> a) {
    return std::abs(a.real()) + std::abs(a.imag());
}

} // namespace detail

template <class Scalar>
class Elimination {
    using Part = EliminationPlan::Part;

public:
    /// `host` lends its threads, and may be null.
    Elimination(EliminationPlan plan, const stampede_host* host)
        : plan_(std::move(plan)), host_(host), values_(plan_.entries.size() + plan_.rows.size()),
          work_(plan_.rows.size()), trust_(plan_.entries.size()) {
        constexpr uint32_t pivots_per_thread = 1500;
        const uint32_t in_parts = plan_.top.pivots.first;
        if (host != nullptr && 2 * in_parts > plan_.rows.size())
            threads_ = std::min(host->threads, in_parts / pivots_per_thread);
    }

    /// False if a pivot has vanished, or a multiplier has grown far beyond its size in the first
    /// factorisation.
    bool factor(const Scalar* matrix) {
        std::atomic<bool> sound = true;
        for_each_part([&](const Part& part) {
            load(part, matrix);
            if (!eliminate(part)) sound = false;
        });
        load(plan_.top, matrix);
        update(plan_.top_updates);
        for (const Part& part : plan_.parts) scale_rows(part.upper_border);
        const bool top_is_sound = eliminate(plan_.top);
        trusted_ = true;
        return top_is_sound && sound;
    }

    void solve(Scalar* b) {
        Scalar* y = work_.data();
        const auto gather = [&](const Part& part) {
            for (uint32_t k = part.pivots.first; k < part.pivots.end; ++k) y[k] = b[plan_.rows[k]];
        };
        const auto finish = [&](const Part& part) {
            for (uint32_t k = part.pivots.first; k < part.pivots.end; ++k)
                y[k] = detail::times(y[k], pivots()[k]);
            substitute({part.upper_border.first, part.upper.end});
            for (uint32_t k = part.pivots.first; k < part.pivots.end; ++k) b[plan_.columns[k]] = y[k];
        };
        for_each_part([&](const Part& part) {
            gather(part);
            substitute(part.lower);
        });
        gather(plan_.top);
        for (const Part& part : plan_.parts) substitute(part.lower_border);
        substitute(plan_.top.lower);
        finish(plan_.top);
        for_each_part(finish);
    }

    void solve_transposed(Scalar* b) {
        Scalar* y = work_.data();
        const auto substitute_back = [&](uint32_t first, uint32_t end) {
            for (uint32_t k = end; k-- > first;)
                y[plan_.entries[k].column] -= detail::times(values_[k], y[plan_.entries[k].row]);
        };
        for (std::size_t k = 0; k < work_.size(); ++k) y[k] = b[plan_.columns[k]];
        for (const Part& part : plan_.parts) substitute_back(part.upper_border.first, part.upper.end);
        substitute_back(plan_.top.upper.first, plan_.top.upper.end);
        for (std::size_t k = 0; k < work_.size(); ++k) y[k] = detail::times(y[k], pivots()[k]);
        substitute_back(plan_.top.lower.first, plan_.top.lower.end);
        for (const Part& part : plan_.parts) substitute_back(part.lower.first, part.lower_border.end);
        for (std::size_t k = 0; k < work_.size(); ++k) b[plan_.rows[k]] = y[k];
    }

private:
    Scalar* pivots() { return values_.data() + plan_.entries.size(); }

    template <class Visit>
    void for_each_part(Visit visit) {
        if (threads_ < 2) {
            for (const Part& part : plan_.parts) visit(part);
            return;
        }
        auto share = [&](uint32_t thread) {
            const std::size_t count = plan_.parts.size();
            for (std::size_t k = count * thread / threads_; k < count * (thread + 1) / threads_; ++k)
                visit(plan_.parts[k]);
        };
        host_->parallel_for(
            host_, threads_,
            [](void* task, uint32_t thread) { (*static_cast<decltype(share)*>(task))(thread); }, &share);
    }

    void load(const Part& part, const Scalar* matrix) {
        Scalar* v = values_.data();
        std::fill(v + part.lower.first, v + part.upper.end, Scalar{});
        std::fill(pivots() + part.pivots.first, pivots() + part.pivots.end, Scalar{});
        const EliminationPlan::Load* loads = plan_.loads.data();
#pragma GCC unroll 4
        for (uint32_t k = part.loads.first; k < part.loads.end; ++k) v[loads[k].to] = matrix[loads[k].from];
    }

    bool eliminate(const Part& part) {
        Scalar* inverses = pivots();
        EliminationPlan::Level done{part.pivots.first, part.lower.first, part.lower_border.first,
                                    part.first_update};
        for (uint32_t number = part.levels.first; number < part.levels.end; ++number) {
            const EliminationPlan::Level level = plan_.levels[number];
            for (uint32_t k = done.pivots; k < level.pivots; ++k) inverses[k] = detail::inverse(inverses[k]);
            scale_columns({done.lower, level.lower});
            scale_columns({done.lower_border, level.lower_border});
            update({done.updates, level.updates});
            done = level;
        }
        scale_rows(part.upper);
        return is_sound(part);
    }

    void scale_columns(EliminationPlan::Range range) {
        scale<&EliminationPlan::Entry::column>(range);
    }
    void scale_rows(EliminationPlan::Range range) {
        scale<&EliminationPlan::Entry::row>(range);
    }
    template <auto Pivot>
    [[gnu::always_inline]] void scale(EliminationPlan::Range range) {
        Scalar* v = values_.data();
        const Scalar* inverses = pivots();
        const EliminationPlan::Entry* entries = plan_.entries.data();
        for (std::size_t k = range.first; k < range.end; ++k)
            v[k] = detail::times(v[k], inverses[entries[k].*Pivot]);
    }

    [[gnu::always_inline]] void update(EliminationPlan::Range range) {
        Scalar* v = values_.data();
        const EliminationPlan::Update* updates = plan_.updates.data();
        for (std::size_t k = range.first; k < range.end; ++k)
            v[updates[k].target] -= detail::times(v[updates[k].lower], v[updates[k].upper]);
    }

    void substitute(EliminationPlan::Range range) {
        Scalar* y = work_.data();
        const Scalar* v = values_.data();
        const EliminationPlan::Entry* entries = plan_.entries.data();
#pragma GCC unroll 4
        for (std::size_t k = range.first; k < range.end; ++k)
            y[entries[k].row] -= detail::times(v[k], y[entries[k].column]);
    }

    bool is_sound(const Part& part) {
        constexpr double most_growth = 1e5;
        const Scalar *v = values_.data(), *inverses = pivots();
        for (std::size_t k = part.lower.first; !trusted_ && k < part.lower_border.end; ++k)
            trust_[k] = most_growth * std::max(1.0, detail::magnitude(v[k]));
        // Sums of sign bits, since a chain of comparisons would not be vectorised.
        uint64_t faults = 0;
        for (std::size_t k = part.lower.first; k < part.lower_border.end; ++k)
            faults |= std::bit_cast<uint64_t>(trust_[k] - detail::magnitude(v[k]));
        constexpr uint64_t exponent_step = uint64_t{1} << 52;
        for (std::size_t k = part.pivots.first; k < part.pivots.end; ++k)
            faults |= std::bit_cast<uint64_t>(detail::magnitude(inverses[k])) + exponent_step;
        return faults >> 63 == 0;
    }

    EliminationPlan plan_;
    const stampede_host* host_;
    uint32_t threads_ = 1;
    std::vector<Scalar> values_, work_;
    std::vector<double> trust_; ///< the largest sound size of each multiplier
    bool trusted_ = false;
};

} // namespace stampede

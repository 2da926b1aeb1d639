#pragma once

#include "grid.hpp"

namespace stampede::compound_fast {

/// The refinement steps of one compound step, kept for output.
class Trace {
public:
    void clear() {
        parts_.clear();
        pieces_.clear();
        ends_.clear();
        coefficients_.clear();
        cursor_ = 0;
    }

    /// The steps that follow are those of these unknowns, which rise.
    void begin_part(Indices unknowns) { parts_.emplace_back(unknowns.begin(), unknowns.end()); }

    /// The step that the grid has just accepted.
    void record(const Grid& grid) {
        pieces_.push_back({grid.scale(), coefficients_.size(), parts_.size() - 1, grid.order()});
        ends_.push_back(grid.time());
        const ConstValues z = grid.coefficients();
        coefficients_.insert(coefficients_.end(), z.begin(), z.end());
    }

    [[nodiscard]] ConstValues ends() const { return ends_; }
    [[nodiscard]] bool full() const { return coefficients_.size() > most_coefficients; }

    /// Turns to the step that holds t.
    void seek(double t) {
        while (cursor_ + 1 < ends_.size() && ends_[cursor_] < t) ++cursor_;
        while (cursor_ > 0 && ends_[cursor_ - 1] >= t) --cursor_;
        s_ = (t - ends_[cursor_]) / pieces_[cursor_].scale;
    }

    /// The value at the time sought, or `otherwise` if the unknown was not being refined then.
    [[nodiscard]] double value(uint32_t unknown, double otherwise) const {
        const Piece& piece = pieces_[cursor_];
        const std::vector<uint32_t>& part = parts_[piece.part];
        const auto found = std::lower_bound(part.begin(), part.end(), unknown);
        if (found == part.end() || *found != unknown) return otherwise;
        const double* z = coefficients_.data() + piece.offset + (found - part.begin());
        double sum = 0;
        for (int m = piece.degree; m >= 0; --m) sum = sum * s_ + z[m * part.size()];
        return sum;
    }

private:
    static constexpr std::size_t most_coefficients = 1 << 20;

    struct Piece {
        double scale;
        std::size_t offset, part;
        int degree;
    };

    std::vector<std::vector<uint32_t>> parts_;
    std::vector<Piece> pieces_;
    Vector ends_, coefficients_;
    std::size_t cursor_ = 0;
    double s_ = 0;
};

} // namespace stampede::compound_fast

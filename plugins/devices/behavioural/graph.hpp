// An expression as weighted sums of atoms, so that what is linear can be told from what is not.
#pragma once

#include <stampede/device.hpp>

#include <map>

namespace behavioural {

/// Operations beyond the ABI's.
enum : uint32_t {
    op_unknown = 100,
    op_sum,
    op_clamp,      ///< a, held between b and c
    op_guarded,    ///< whether a > 0, as a mode
    op_seamless,   ///< the same without a mode, where the result does not jump
    op_held_floor, ///< floor(a), frozen within a step
    op_steep_exp   ///< an exponential to which the result is proportional, so that Newton needs it limited
};

/// constant + the sum of weight * atom.
struct Sum {
    double constant = 0;
    std::map<uint32_t, double> weights;

    [[nodiscard]] bool is_constant() const { return weights.empty(); }
    /// Adds factor * other.
    Sum& add(const Sum& other, double factor = 1);
    bool operator==(const Sum&) const = default;
};

Sum operator*(double factor, const Sum& sum);
Sum operator+(Sum a, const Sum& b);
Sum operator-(Sum a, const Sum& b);

/// An unknown, time, or a nonlinear operation on sums of earlier atoms.
struct Atom {
    uint32_t operation = 0;
    std::vector<Sum> operands;
    stampede::Unknown unknown = STAMPEDE_GROUND;
    std::vector<double> points;
    bool reads_unknowns = false;
    bool varies = false;     ///< false if it changes only at events
    bool is_rounded = false; ///< a maximum whose kink other terms cancel
};

/// What a sum depends on: the marked atoms, and their operands in turn.
std::vector<bool> needed_by(const std::vector<Atom>& atoms, const Sum& sum);

/// The expressions of one instance.
class Graph {
public:
    explicit Graph(stampede::Builder& builder) : builder_(builder) {}

    [[nodiscard]] const std::vector<Atom>& atoms() const { return atoms_; }

    /// `own` is what x stands for, if anything.
    Sum lower(stampede::Terms terms, const Sum* own = nullptr);
    Sum unknown(stampede::Unknown unknown);
    Sum apply(uint32_t operation, const Sum& a, const Sum& b = {}, const Sum& c = {});

private:
    Sum lower(const stampede_term& term, const std::vector<Sum>& earlier, const Sum* own);
    Sum power(const Sum& base, const Sum& exponent);
    Sum logarithm(const Sum& a);
    Sum extreme(uint32_t operation, const Sum& a, const Sum& b);
    Sum add(Atom atom);
    [[nodiscard]] const Atom* lone_atom(const Sum& sum, uint32_t operation) const;
    [[nodiscard]] bool varies(const Sum& sum) const;

    stampede::Builder& builder_;
    std::vector<Atom> atoms_;
    std::map<stampede::Unknown, Sum> unknowns_;
};

} // namespace behavioural

#pragma once

#include "program.hpp"

#include <memory>

namespace behavioural {

/// One kernel for each program that a circuit has.
using Kernels = std::map<Program, std::unique_ptr<Kernel>>;

/// Turns the sums of one instance into linear terms, sources and elements.
class Assembler {
public:
    Assembler(stampede::Builder& builder, Graph& graph, Kernels& kernels)
        : builder_(builder), graph_(graph), kernels_(kernels) {}

    void add(const Sum& sum, const Target& target);
    /// Call it last.
    void finish();

private:
    struct Flow {
        Sum sum;
        Target target;
    };

    void give_unknown(uint32_t atom);
    void stamp(const Flow& flow);
    void stamp_nonlinear(const Sum& sum, const Target& target);
    void stamp_noise(const Sum& density, const Target& target);
    void stamp(const Element& element);

    stampede::Builder& builder_;
    Graph& graph_;
    Kernels& kernels_;
    std::vector<Flow> flows_;
    std::vector<Atom> atoms_; ///< the graph's, with an unknown for each derivative and integral
};

} // namespace behavioural

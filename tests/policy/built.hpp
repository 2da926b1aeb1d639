// A circuit built in this process, for the tests that drive one policy by hand.
#pragma once

#include "library/simulator.hpp"
#include "solve/built_circuit.hpp"
#include "support/paths.hpp"
#include "support/scratch.hpp"

namespace stampede::test {

class Built {
public:
    /// The cards need neither a title nor an analysis. All unknowns start at 0.
    explicit Built(const std::string& cards)
        : flat_(read(cards)), context_(catalogue_, flat_.options, quiet_, statistics_, 1),
          circuit_(flat_, context_) {
        accept(0);
    }

    core::BuiltCircuit& circuit() { return circuit_; }
    core::System& system() { return circuit_.system; }

    [[nodiscard]] std::uint32_t place(const std::string& unknown) const {
        for (std::uint32_t k = 0; k < circuit_.x.size(); ++k)
            if (circuit_.equations.name(k) == unknown) return k;
        throw std::runtime_error("no unknown " + unknown);
    }
    double& operator[](const std::string& unknown) { return circuit_.x[place(unknown)]; }
    [[nodiscard]] double tolerance(const std::string& unknown) const {
        return circuit_.system.present_tolerances().local[place(unknown)];
    }

    /// Takes the present values for the solution at t.
    void accept(double t) {
        circuit_.equations.linearise_at(t, circuit_.x.data());
        circuit_.system.commit_at(t, circuit_.x.data());
    }

private:
    core::FlatCircuit read(const std::string& cards) {
        const Scratch scratch;
        const auto file = scratch.write("circuit.cir", "t\n" + cards + ".tran 1\n");
        return flatten(read_circuit(file, catalogue_, false, quiet_), {}, catalogue_, quiet_);
    }

    core::Reporter quiet_ = [](core::Severity, const std::string&) {};
    core::Catalogue catalogue_{{plugin_folder()}, quiet_};
    core::Statistics statistics_;
    core::FlatCircuit flat_;
    core::Context context_;
    core::BuiltCircuit circuit_;
};

} // namespace stampede::test

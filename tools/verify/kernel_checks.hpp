#pragma once

#include "verify/examination.hpp"
#include "verify/kernel_call.hpp"

namespace stampede::core {

/// One nonlinear element at random points. Each check throws what is wrong.
class KernelChecks {
public:
    KernelChecks(Examination& exam, const Specimen& specimen, const Specimen::Element& element);

    [[nodiscard]] std::size_t point_count() const { return points_.size(); }
    void purity() const;
    void derivatives() const;
    void balance() const;
    void widths() const;
    void limiting() const;
    void noise() const;

private:
    /// j with G, or q with C.
    struct Part {
        const char *value_name, *slope_name;
        std::vector<double> KernelOutput::*values, KernelOutput::*slopes;
        std::span<const stampede_entry> entries;
        double negligible; ///< a slope that no circuit would notice
    };

    KernelInput random_point(Examination& exam, double volts) const;
    void check_tangent(const Part& part, const KernelInput& point, const KernelOutput& tangent) const;
    void check_column(const Part& part, const KernelInput& point, const KernelOutput& tangent,
                      std::size_t column) const;
    /// The rows that must sum to zero: those of nodes that no branch joins to ground or to a current.
    [[nodiscard]] std::vector<bool> closed_rows() const;
    [[nodiscard]] std::string name(std::size_t position) const {
        return specimen_.name_of(element_.unknowns[position]);
    }
    [[nodiscard]] std::string place(const KernelInput& point) const;

    const Specimen& specimen_;
    const Specimen::Element& element_;
    const stampede_kernel& kernel_;
    std::array<Part, 2> parts_;
    std::vector<KernelInput> points_;
};

} // namespace stampede::core

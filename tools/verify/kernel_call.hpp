#pragma once

#include "verify/specimen.hpp"

namespace stampede::core {

/// What one lane of a kernel is given.
struct KernelInput {
    std::vector<double> x, state, modes, memory;
    double time = 0;
};

/// What it gives. A value that was not written is NaN.
struct KernelOutput {
    std::vector<double> j, q, g, c, next_state, guards, memory;
    bool limited = false;
};

/// The vector widths that this processor has.
std::vector<std::uint32_t> vector_widths();

/// Stamps the element with one input in each lane; all have the first one's time. Throws if the kernel fails,
/// or writes to anything but the outputs of the block that it was asked for.
std::vector<KernelOutput> call_kernel(const Specimen::Element& element, std::span<const KernelInput> lanes,
                                      std::uint32_t flags);

/// The same for one input, at the narrowest width.
KernelOutput call_kernel(const Specimen::Element& element, const KernelInput& input, std::uint32_t flags);

} // namespace stampede::core

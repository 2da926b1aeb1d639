#include "verify/kernel_call.hpp"

#include "equations/batch.hpp"
#include "verify/examination.hpp"

#include <array>
#include <cstring>
#include <numeric>

namespace stampede::core {
namespace {

/// An array of a batch of two blocks. The kernel is asked for the second, so the first must stay as it is.
class Blocks {
public:
    Blocks(std::size_t items, std::size_t lanes)
        : items_(items), lanes_(lanes),
          values_(2 * items * lanes + 1, std::numeric_limits<double>::quiet_NaN()) {}

    void set(std::size_t lane, const std::vector<double>& items) {
        for (std::size_t k = 0; k < items_; ++k) values_[(items_ + k) * lanes_ + lane] = items[k];
    }
    [[nodiscard]] std::vector<double> get(std::size_t lane) const {
        std::vector<double> items(items_);
        for (std::size_t k = 0; k < items_; ++k) items[k] = values_[(items_ + k) * lanes_ + lane];
        return items;
    }
    /// For the kernel. What it holds now is remembered.
    double* lend() {
        before_.assign(values_.begin(), values_.end());
        return values_.data();
    }
    [[nodiscard]] bool unchanged(std::size_t blocks) const {
        return std::memcmp(before_.data(), values_.data(), blocks * items_ * lanes_ * sizeof(double)) == 0;
    }

private:
    std::size_t items_, lanes_;
    AlignedDoubles values_;
    std::vector<double> before_;
};

class Call {
public:
    Call(const Specimen::Element& element, std::span<const KernelInput> inputs)
        : kernel_(*element.kernel), lanes_(inputs.size()), time_(inputs.front().time),
          objects_(2 * lanes_, element.object) {
        for (std::size_t lane = 0; lane < lanes_; ++lane) {
            x_.set(lane, inputs[lane].x);
            constants_.set(lane, element.constants);
            state_.set(lane, inputs[lane].state);
            modes_.set(lane, inputs[lane].modes);
            memory_.set(lane, inputs[lane].memory);
        }
    }

    void stamp(std::uint32_t flags) {
        std::vector<std::int32_t> positions(2 * lanes_ * kernel_.unknown_count);
        std::iota(positions.begin(), positions.end(), 0);
        const std::uint32_t block = 1;
        const double* first_constants = constants_.lend();
        const std::array constants{first_constants, first_constants + kernel_.constant_count * lanes_};
        const stampede_batch batch{.size = sizeof(stampede_batch),
                                   .flags = flags,
                                   .lanes = static_cast<std::uint32_t>(lanes_),
                                   .block_count = 1,
                                   .blocks = &block,
                                   .time = time_,
                                   .source_scale = 1,
                                   .x = x_.lend(),
                                   .unknowns = positions.data(),
                                   .constants = constants.data(),
                                   .objects = objects_.front() != nullptr ? objects_.data() : nullptr,
                                   .state = state_.lend(),
                                   .modes = modes_.lend(),
                                   .next_state = next_state_.lend(),
                                   .memory = memory_.lend(),
                                   .guards = guards_.lend(),
                                   .j = j_.lend(),
                                   .q = q_.lend(),
                                   .g = g_.lend(),
                                   .c = c_.lend(),
                                   .limited = limited_.data()};
        demand(kernel_.stamp(&kernel_, &batch) == STAMPEDE_OK, "stamp fails, or throws, with {} lanes",
               lanes_);

        demand(state_.unchanged(2), "stamp changes the accepted state; write next_state instead");
        demand(x_.unchanged(2) && constants_.unchanged(2) && modes_.unchanged(2),
               "stamp changes its unknowns, constants or modes");
        demand((flags & STAMPEDE_LINEARISE) != 0 || memory_.unchanged(2),
               "stamp writes its memory without LINEARISE");
        for (const Blocks* output : {&next_state_, &memory_, &guards_, &j_, &q_, &g_, &c_})
            demand(output->unchanged(1), "stamp writes to a block that is not listed in `blocks`");
    }

    [[nodiscard]] KernelOutput output(std::size_t lane) const {
        return {j_.get(lane),          q_.get(lane),      g_.get(lane),      c_.get(lane),
                next_state_.get(lane), guards_.get(lane), memory_.get(lane), limited_[1] != 0};
    }

private:
    const stampede_kernel& kernel_;
    std::size_t lanes_;
    double time_;
    std::vector<void*> objects_;
    Blocks x_{kernel_.unknown_count, lanes_}, constants_{kernel_.constant_count, lanes_};
    Blocks state_{kernel_.state_count, lanes_}, next_state_ = state_;
    Blocks modes_{kernel_.guard_count, lanes_}, guards_ = modes_;
    Blocks memory_{kernel_.memory_count, lanes_}, j_ = x_, q_ = x_;
    Blocks g_{kernel_.g_count, lanes_}, c_{kernel_.c_count, lanes_};
    std::array<std::uint8_t, 2> limited_{};
};

} // namespace

std::vector<std::uint32_t> vector_widths() {
    std::vector<std::uint32_t> widths;
    for (std::uint32_t lanes = 2; lanes <= processor_lanes(); lanes *= 2) widths.push_back(lanes);
    return widths;
}

std::vector<KernelOutput> call_kernel(const Specimen::Element& element, std::span<const KernelInput> lanes,
                                      std::uint32_t flags) {
    Call call(element, lanes);
    call.stamp(flags);
    std::vector<KernelOutput> outputs;
    for (std::size_t lane = 0; lane < lanes.size(); ++lane) outputs.push_back(call.output(lane));
    return outputs;
}

KernelOutput call_kernel(const Specimen::Element& element, const KernelInput& input, std::uint32_t flags) {
    return call_kernel(element, std::array{input, input}, flags).front();
}

} // namespace stampede::core

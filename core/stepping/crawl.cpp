#include "stepping/crawl.hpp"

#include <stampede/draft/methods/time_resolution.hpp>

namespace stampede::core {
namespace {

/// A kink is passed with fewer.
constexpr int suspect_rejections = 3;
/// Steps below this share of the bound are looked into once they outlast any edge, and then now and again.
constexpr double short_step = 1e-2;
constexpr std::uint64_t longest_edge = 200, interval = 32;
/// Those below an instant are looked into at once, and whenever they have shrunk by this factor.
constexpr double shrinking = 3;

} // namespace

// Noise behind a gain is there at any step, so an allowance that has been needed is renewed as it fades.
void Crawl::rejected(double next) {
    if (++rejections_ >= suspect_rejections || system_.rounding().matters()) system_.allow_for_rounding(next);
}

void Crawl::accepted(double length) {
    rejections_ = 0;
    short_steps_ = length < short_step * bound_ ? short_steps_ + 1 : 0;
    minute_steps_ = length < instant_of(bound_) ? minute_steps_ + 1 : 0;

    const bool has_shrunk = minute_steps_ == 1 || (minute_steps_ > 1 && shrinking * length < looked_at_);
    if (has_shrunk) looked_at_ = length;
    if (has_shrunk)
        system_.allow_for_rounding(length / shrinking);
    else if (short_steps_ > longest_edge && short_steps_ % interval == 0)
        system_.allow_for_rounding(length);
}

bool Crawl::dithers() const {
    return minute_steps_ > 0 && minute_steps_ % longest_edge == 0;
}

void Crawl::ended_in_fold() {
    system_.rounding().withdraw();
    rejections_ = 0;
    minute_steps_ = 0;
}

} // namespace stampede::core

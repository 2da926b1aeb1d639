#pragma once

#include "solve/system.hpp"

namespace stampede::core {

/// Looks into rounding where the steps get short. It grows as they shrink, and error control would answer it
/// with still shorter ones.
class Crawl {
public:
    Crawl(System& system, double bound) : system_(system), bound_(bound) {}

    /// `next` is the length of the next try.
    void rejected(double next);
    void accepted(double length);
    /// Whether minute steps have gone on for so long that rounding may be hiding a fold from them.
    [[nodiscard]] bool dithers() const;
    void ended_in_fold();

private:
    System& system_;
    double bound_;
    int rejections_ = 0;                               ///< in a row
    std::uint64_t short_steps_ = 0, minute_steps_ = 0; ///< likewise
    double looked_at_ = 0;                             ///< the shortest of the latter for which it has looked
};

} // namespace stampede::core

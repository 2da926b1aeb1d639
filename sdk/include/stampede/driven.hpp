#pragma once

#include "abi/driven.h"
#include "analysis.hpp"

namespace stampede {

/// A circuit in time, released when this ends; "abi/driven.h" specifies each function.
class Driven {
public:
    /// The `size` of the settings is filled in here.
    Driven(const Run& run, stampede_driving settings) : run_(run) {
        settings.size = sizeof settings;
        stampede_driven* opened = nullptr;
        succeeded(run.extension<stampede_drivers>(STAMPEDE_DRIVEN).open(run.abi(), &settings, &opened));
        abi_.reset(opened);
    }

    [[nodiscard]] std::span<const stampede_column> columns() const {
        return {abi_->columns, abi_->column_count};
    }
    [[nodiscard]] System system() const { return System(abi_->system); }
    [[nodiscard]] ConstValues x() const { return {abi_->x, system().size()}; }

    void move_to(double t, ConstValues point) const { succeeded(abi_->move_to(abi_.get(), t, point.data())); }
    void advance(double end) const { advance(end, stampede_observer{sizeof(stampede_observer)}); }
    void advance(double end, const stampede_observer& observer) const {
        succeeded(abi_->advance(abi_.get(), end, &observer));
    }
    /// Writes the rows from `first_row` on to the run's open plot, which has the time and then the columns.
    void advance_and_write(double end, double first_row = 0) const {
        const auto write = [](void* run, const double* values) {
            return static_cast<stampede_run*>(run)->write_row(static_cast<stampede_run*>(run), values);
        };
        advance(end, {sizeof(stampede_observer), run_.abi(), write, first_row});
    }
    /// Calls watch(piece) for each step.
    template <class Watch>
    void advance_and_watch(double end, const Plugin& plugin, Watch watch) const {
        auto guarded = [&](const stampede_piece* piece) { return plugin.guarded([&] { watch(*piece); }); };
        const auto call = [](void* self, const stampede_piece* piece) {
            return (*static_cast<decltype(guarded)*>(self))(piece);
        };
        advance(end, {.size = sizeof(stampede_observer), .self = &guarded, .piece = call});
    }

private:
    Run run_;
    std::unique_ptr<stampede_driven, detail::Release> abi_;
};

} // namespace stampede

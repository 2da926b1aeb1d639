#include "library/driven_circuit.hpp"

#include <fmt/format.h>

#include <chrono>

namespace stampede::core {
namespace {

using Clock = std::chrono::steady_clock;

double seconds_since(Clock::time_point then) {
    return std::chrono::duration<double>(Clock::now() - then).count();
}

TimeSpan span_of(const stampede_driving& driving, const Location& where) {
    if (!(driving.stop > 0 && std::isfinite(driving.stop)))
        throw InputError(where, "the stop time must be above 0");
    const auto if_given = [](double time) {
        return time > 0 ? time : std::numeric_limits<double>::infinity();
    };
    return {driving.stop,
            if_given(driving.step),
            if_given(driving.max_step),
            (driving.flags & STAMPEDE_FROM_INITIAL_VALUES) != 0,
            where,
            (driving.flags & STAMPEDE_NO_NUDGE) == 0};
}

PluginPtr chosen(std::uint32_t kind, Context& context) {
    return context.require(kind, context.choice_of(kind));
}

/// A partitioner that nothing would ask is a mistake, not a choice to ignore.
void check_partitioner(Context& context) {
    if (!context.options.partitioner) return;
    const PluginPtr method = chosen(STAMPEDE_INTEGRATOR, context), solver = chosen(STAMPEDE_SOLVER, context);
    if ((method->table<stampede_integrator>().flags & STAMPEDE_MULTIRATE) == 0 &&
        (solver->table<stampede_solver>().flags & STAMPEDE_TAKES_PARTITIONER) == 0)
        throw InputError(context.options.partitioner.where,
                         fmt::format("neither the method {} nor the solver {} takes a partitioner",
                                     method->name(), solver->name()));
}

/// The current of a source across a charge has index 2, which only some methods take.
Reduction reduction_for(Context& context) {
    const bool takes_it = chosen(STAMPEDE_INTEGRATOR, context)->table<stampede_integrator>().max_index >= 2;
    return takes_it ? Reduction::recoverable : Reduction::all;
}

} // namespace

DrivenCircuit::DrivenCircuit(Simulator& simulator, const stampede_driving& driving, Setting setting)
    : stampede_driven{}, simulator_(simulator), setting_(std::move(setting)), flat_(simulator.circuit()),
      span_(span_of(driving, setting_.card.where)),
      context_(simulator.catalogue, options_for(setting_.card, flat_->options, simulator.overrides()),
               simulator.reporter, simulator.statistics, simulator.threads) {
    const auto began = Clock::now();
    if (driving.tolerance > 0) context_.options.reltol *= driving.tolerance;
    check_partitioner(context_);
    simulator.drop_steady();
    built_.emplace(*flat_, context_, BuildSettings{driving.step, driving.stop}, reduction_for(context_));
    signals_ = saved_signals(built_->network);
    columns_ = signals_.columns();
    if (setting_.wants_activity) activity_.emplace(built_->equations, plot_);
    loop_.emplace(*built_, span_).start();
    simulator.statistics.setup_seconds += seconds_since(began);

    size = sizeof(stampede_driven);
    column_count = static_cast<std::uint32_t>(columns_.size());
    columns = columns_.data();
    system = built_->system.abi();
    x = built_->x.data();
    advance = [](stampede_driven* abi, double end, const stampede_observer* observer) {
        return self(abi).setting_.analysis.guarded([&] { self(abi).advance_to(end, observer); });
    };
    move_to = [](stampede_driven* abi, double t, const double* point) {
        return self(abi).setting_.analysis.guarded([&] { self(abi).start_again(t, point); });
    };
    release = [](stampede_driven* abi) { delete &self(abi); };
}

DrivenCircuit::~DrivenCircuit() {
    // A failure that the plugin has met in the system is on its way to the analysis's context.
    setting_.analysis.guarded([&] { context_.check(STAMPEDE_OK); });
}

void DrivenCircuit::advance_to(double end, const stampede_observer* observer) {
    if (!(end > loop_.value().time() && end <= span_.stop))
        throw InputError(span_.where,
                         fmt::format("cannot advance from {:g} s to {:g} s, with the stop at {:g} s",
                                     loop_->time(), end, span_.stop));
    observer_ = observer != nullptr ? *observer : stampede_observer{};
    recorder_.reset();
    plot_ = observer_.row != nullptr ? setting_.open_plot() : nullptr;
    const auto write = [this](std::span<const double> row) {
        setting_.analysis.check(observer_.row(observer_.self, row.data()));
    };
    if (observer_.row != nullptr) recorder_.emplace(built_->system, signals_, write, observer_.first_row);
    const auto began = Clock::now();
    loop_->advance_to(end, *this);
    simulator_.statistics.transient_seconds += seconds_since(began);
    x = built_->x.data();
}

void DrivenCircuit::start_again(double t, const double* point) {
    if (!(t >= 0 && t < span_.stop))
        throw InputError(span_.where, fmt::format("{:g} s is not within the run", t));
    if (point != built_->x.data()) std::copy_n(point, built_->x.size(), built_->x.begin());
    loop_.emplace(*built_, span_).start_at(t);
}

void DrivenCircuit::take(const Piece& piece, std::uint32_t flags, std::uint32_t order) {
    const bool is_stride = (flags & STAMPEDE_STRIDE) != 0, has_length = piece.end > piece.begin;
    if (recorder_ && is_stride) recorder_->write_end(piece);
    if (recorder_ && !is_stride) recorder_->write(piece);
    if (plot_ != nullptr && has_length && !is_stride) plot_->step(piece.end, piece.end - piece.begin, order);
    if (observer_.piece == nullptr || !has_length) return;
    const stampede_piece shown{sizeof shown, flags, piece.begin, piece.end, piece.interpolate, piece.self};
    setting_.analysis.check(observer_.piece(observer_.self, &shown));
}

void DrivenCircuit::restart() {
    if (recorder_) recorder_->restart();
}

} // namespace stampede::core

#include "refinement.hpp"

#include "strides.hpp"

namespace stampede::compound_fast {

namespace {

constexpr int most_failures = 12;

} // namespace

Refinement::Refinement(const System& whole, Grid& coarse, Coupling& coupling, StepController controller,
                       const Settings& settings)
    : whole_(whole), coarse_(coarse), coupling_(coupling), controller_(std::move(controller)),
      settings_(settings), instant_(instant_of(Strides(whole).bound())) {}

double Refinement::norm(ConstValues error, ConstValues x) {
    if (excused_.empty()) return subsystem_.norm(error, x);
    counted_.assign(error.begin(), error.end());
    for (const uint32_t i : excused_)
        counted_[std::lower_bound(part_.unknowns.begin(), part_.unknowns.end(), i) - part_.unknowns.begin()] =
            0;
    return subsystem_.norm(counted_, x);
}

void Refinement::begin(const UnknownSet& active, const FinePart& accepted, double share) {
    share_ = share;
    tally_ = {};
    trace_.clear();
    regroup(active, accepted);
}

void Refinement::widen(const UnknownSet& active) {
    if (tally_.steps > 0) {
        if (!checkpointed_) whole_.checkpoint();
        checkpointed_ = true;
        subsystem_.hand_back();
    }
    std::swap(part_, spare_);
    regroup(active, spare_);
}

void Refinement::regroup(const UnknownSet& active, const FinePart& from) {
    const Indices members = active.list();
    if (!subsystem_ ||
        !std::equal(members.begin(), members.end(), subsystem_unknowns_.begin(), subsystem_unknowns_.end())) {
        subsystem_ = {};
        subsystem_ = whole_.subsystem(members, coarse_);
        subsystem_unknowns_.assign(members.begin(), members.end());
    }
    // Until the first step, the coarse grid's accepted history is as good as its trial and was never relaxed.
    part_.gather(subsystem_, members, from, settings_.most_order, [&](uint32_t unknown) {
        return tally_.steps == 0 ? coarse_.history(unknown) : coarse_.trial(unknown);
    });
    timetable_.look_ahead(subsystem_, time());
    trace_.begin_part(members);
    watch(active);
}

void Refinement::watch(const UnknownSet& active) {
    edge_.clear();
    if (!settings_.watch_edge) return;
    for (const Contact& contact : coupling_.contacts(active))
        edge_.push_back({contact, coarse_.trial(active[contact.position])});
}

Refinement::Outcome Refinement::run() {
    int failures = 0;
    double first_try = 0;
    while (time() < coarse_.end()) {
        if (trace_.full()) return Outcome::too_long;
        if (failures == 0) first_try = part_.step;
        if (!try_step()) {
            part_.grid.reject();
            if (++failures <= most_failures &&
                part_.step >= std::max(instant_, time_resolution(coarse_.end())))
                continue;
            // The fault may be the part's alone, such as a raised index; and only the host can cross a jump.
            // So the whole is to try for itself.
            part_.step = first_try;
            return Outcome::stuck;
        }
        if (!keeps_to_edge()) {
            part_.step = part_.grid.step();
            return Outcome::at_edge;
        }
        accept_step();
        failures = 0;
    }
    return Outcome::finished;
}

bool Refinement::try_step() {
    Grid& grid = part_.grid;
    const double longest = std::min({part_.step, grid.longest_step(), settings_.max_step});
    grid.predict(timetable_.fit(time(), time() + longest, coarse_.end()));
    ++tally_.attempts;
    if (!grid.correct()) {
        part_.step = grid.step() / 8;
        controller_.reset();
        return false;
    }
    Step step{};
    grid.estimate(step, [&](ConstValues error) { return norm(error, grid.solution()); });
    error_ = step.error;
    const bool good = step.error <= share_;
    if (good && step.next_power != 0)
        part_.step = controller_.propose(grid.step(), step.next_error / share_, step.next_power, true);
    else
        part_.step = controller_.propose(grid.step(), step.error / share_, step.power, good);
    return good;
}

bool Refinement::keeps_to_edge() {
    const ConstValues x = part_.grid.solution();
    strays_.clear();
    for (const auto& [contact, expected] : edge_)
        if (std::abs(x[contact.position] - expected.x_at(part_.grid.end())) > contact.leeway)
            strays_.push_back(part_.unknowns[contact.position]);
    return strays_.empty();
}

void Refinement::accept_step() {
    Grid& grid = part_.grid;
    grid.accept();
    subsystem_.commit(time(), grid.accepted());
    trace_.record(grid);
    ++tally_.steps;
    tally_.error_sum += error_;
    const bool at_corner = timetable_.is_corner(time());
    timetable_.look_ahead(subsystem_, time());
    if (!at_corner) return;
    grid.restart_here();
    controller_.reset();
    part_.step = std::min(part_.step, timetable_.first_step(time()));
}

void Refinement::accept(FinePart& accepted) {
    subsystem_.hand_back();
    checkpointed_ = false;
    std::swap(part_, accepted);
}

void Refinement::discard() {
    subsystem_ = {};
    if (checkpointed_) whole_.roll_back();
    checkpointed_ = false;
    controller_.reset();
}

} // namespace stampede::compound_fast

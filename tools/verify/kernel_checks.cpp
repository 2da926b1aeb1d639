#include "verify/kernel_checks.hpp"

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

double largest(const std::vector<double>& values) {
    double most = 0;
    for (const double value : values) most = std::max(most, std::abs(value));
    return most;
}

bool all_finite(const std::vector<double>& values) {
    return std::all_of(values.begin(), values.end(), [](double value) { return std::isfinite(value); });
}

/// To within a share of each output's largest value. That of j or q counts what a volt would add to it.
bool agree(const KernelOutput& a, const KernelOutput& b, double share) {
    const auto near = [&](std::vector<double> KernelOutput::*output, double scale) {
        const double allowed = share * (largest(a.*output) + scale + 1e-15);
        return std::equal(
            (a.*output).begin(), (a.*output).end(), (b.*output).begin(), [&](double one, double other) {
                return std::isnan(one) == std::isnan(other) && !(std::abs(one - other) > allowed);
            });
    };
    return near(&KernelOutput::j, largest(a.g)) && near(&KernelOutput::q, largest(a.c)) &&
           near(&KernelOutput::g, 0) && near(&KernelOutput::c, 0) && near(&KernelOutput::next_state, 0) &&
           near(&KernelOutput::guards, 0);
}

} // namespace

KernelChecks::KernelChecks(Examination& exam, const Specimen& specimen, const Specimen::Element& element)
    : specimen_(specimen), element_(element), kernel_(*element.kernel),
      parts_{
          Part{"j", "G", &KernelOutput::j, &KernelOutput::g, {kernel_.g_entries, kernel_.g_count}, 1e-13},
          Part{"q", "C", &KernelOutput::q, &KernelOutput::c, {kernel_.c_entries, kernel_.c_count}, 1e-21}} {
    if (kernel_.record != nullptr)
        kernel_.record(&kernel_, element.object, 0, random_point(exam, 1).x.data(), 0);

    for (const double volts : {0.05, 0.5, 1.0, 3.0, 10.0})
        for (int k = 0; k < 48; ++k) {
            // State comes from a point nearby, as it does in a step.
            KernelInput point = random_point(exam, volts);
            point.state = call_kernel(element, point, 0).next_state;
            const KernelInput step = random_point(exam, 0.1 * volts);
            for (std::size_t i = 0; i < point.x.size(); ++i) point.x[i] += step.x[i];
            const KernelOutput values = call_kernel(element, point, 0);
            if (all_finite(values.j) && all_finite(values.q) && all_finite(values.next_state))
                points_.push_back(std::move(point));
        }
    demand(points_.size() >= 8, "{}: j, q or next_state is NaN, infinite or unwritten nearly everywhere",
           specimen.name);
}

KernelInput KernelChecks::random_point(Examination& exam, double volts) const {
    KernelInput point{.state = std::vector<double>(kernel_.state_count),
                      .memory = std::vector<double>(kernel_.memory_count)};
    for (const std::int32_t unknown : element_.unknowns)
        point.x.push_back(exam.uniform(-volts, volts) * (specimen_.is_node(unknown) ? 1 : 0.01));
    for (std::uint32_t k = 0; k < kernel_.guard_count; ++k)
        point.modes.push_back(std::round(exam.uniform(0, 1)));
    return point;
}

std::string KernelChecks::place(const KernelInput& point) const {
    std::string text = "in " + specimen_.name;
    for (std::size_t k = 0; k < point.x.size(); ++k)
        text += fmt::format("{} {} = {:.6g}", k == 0 ? " at" : ",", name(k), point.x[k]);
    return text;
}

void KernelChecks::purity() const {
    for (const std::uint32_t flags :
         {0U, unsigned{STAMPEDE_LINEARISE}, unsigned{STAMPEDE_LINEARISE | STAMPEDE_LIMIT}}) {
        std::vector<KernelOutput> first;
        for (const KernelInput& point : points_) first.push_back(call_kernel(element_, point, flags));
        for (std::size_t k = points_.size(); k-- > 0;)
            demand(agree(first[k], call_kernel(element_, points_[k], flags), 0),
                   "the same inputs gave another result {}, so stamp changes state. Keep what must last in "
                   "next_state, not in a static or an object",
                   place(points_[k]));
    }
}

void KernelChecks::derivatives() const {
    for (const std::uint32_t width : vector_widths())
        for (std::size_t first = 0; first + width <= points_.size(); first += width) {
            const auto tangents =
                call_kernel(element_, std::span(points_).subspan(first, width), STAMPEDE_LINEARISE);
            for (std::size_t lane = 0; lane < width; ++lane)
                for (const Part& part : parts_) check_tangent(part, points_[first + lane], tangents[lane]);
        }
}

void KernelChecks::check_tangent(const Part& part, const KernelInput& point,
                                 const KernelOutput& tangent) const {
    const std::vector<double>& slopes = tangent.*part.slopes;
    demand(all_finite(slopes), "{} is not finite {}, though {} is; look for a root or a quotient at 0",
           part.slope_name, place(point), part.value_name);
    for (std::size_t column = 0; column < point.x.size(); ++column)
        check_column(part, point, tangent, column);

    std::vector<double> line = tangent.*part.values;
    for (std::size_t k = 0; k < slopes.size(); ++k)
        line[part.entries[k].row] += slopes[k] * point.x[part.entries[k].column];
    const std::vector<double> values = call_kernel(element_, point, 0).*part.values;
    const double allowed =
        1e-9 * (largest(values) + largest(slopes) * largest(point.x)) + 1e-3 * part.negligible;
    for (std::size_t row = 0; row < values.size(); ++row)
        demand(std::abs(line[row] - values[row]) <= allowed,
               "{0}[{1}] is {2:.6g}, but {3:.6g} on its tangent, {4}. With LINEARISE, write {0} - {5} x",
               part.value_name, name(row), values[row], line[row], place(point), part.slope_name);
}

void KernelChecks::check_column(const Part& part, const KernelInput& point, const KernelOutput& tangent,
                                std::size_t column) const {
    std::vector<double> given(point.x.size()), found(given);
    for (std::size_t k = 0; k < part.entries.size(); ++k)
        if (std::cmp_equal(part.entries[k].column, column))
            given[part.entries[k].row] += (tangent.*part.slopes)[k];

    // A long difference suffers from a nearby kink and a short one from rounding, so any may confirm a slope.
    std::vector<bool> confirmed(given.size());
    for (const double share : {1e-8, 1e-4, 1e-6}) {
        const double h = share * (specimen_.is_node(element_.unknowns[column]) ? 1 : 0.01);
        std::array ends{point, point};
        ends[0].x[column] -= h;
        ends[1].x[column] += h;
        const auto values = call_kernel(element_, ends, 0);
        const std::vector<double>&low = values[0].*part.values, &high = values[1].*part.values;
        if (!all_finite(low) || !all_finite(high)) return; // at the edge of its domain
        // The shortest is only for kinks: its own rounding would excuse too much.
        const double rounding = 1e-15 * largest(high) / std::max(h, h * 1e-6 / share);
        for (std::size_t row = 0; row < given.size(); ++row) {
            found[row] = (high[row] - low[row]) / (2 * h);
            const double allowed = 1e-5 * std::abs(given[row]) + 1e-8 * largest(tangent.*part.slopes) +
                                   rounding + part.negligible;
            if (std::abs(found[row] - given[row]) <= allowed) confirmed[row] = true;
        }
    }
    for (std::size_t row = 0; row < given.size(); ++row)
        demand(confirmed[row],
               "{}[{}, {}] is {:.6g}, but differences of {} give {:.6g}, {}. Look for value(), which drops "
               "derivatives, and at any slope given to chain()",
               part.slope_name, name(row), name(column), given[row], part.value_name, found[row],
               place(point));
}

std::vector<bool> KernelChecks::closed_rows() const {
    std::vector<bool> closed;
    for (const std::int32_t unknown : element_.unknowns) closed.push_back(specimen_.is_node(unknown));
    const auto is_closed = [&](std::int32_t end) { return end >= 0 && closed[end]; };
    for (std::uint32_t pass = 0; pass < kernel_.unknown_count; ++pass)
        for (const stampede_branch& branch : std::span(kernel_.branches, kernel_.branch_count))
            if (is_closed(branch.from) != is_closed(branch.to))
                closed[is_closed(branch.from) ? branch.from : branch.to] = false;
    return closed;
}

void KernelChecks::balance() const {
    const std::vector<bool> closed = closed_rows();
    for (const KernelInput& point : points_) {
        const KernelOutput output = call_kernel(element_, point, 0);
        for (const Part& part : parts_) {
            const std::vector<double>& values = output.*part.values;
            double sum = 0;
            for (std::size_t row = 0; row < values.size(); ++row) sum += closed[row] ? values[row] : 0;
            demand(std::abs(sum) <= 1e-10 * largest(values) + 1e-3 * part.negligible,
                   "{} sums to {:.6g} over the nodes {}. What enters at one must leave at another, or by a "
                   "declared branch to ground",
                   part.value_name, sum, place(point));
        }
    }
}

void KernelChecks::widths() const {
    for (const std::uint32_t flags : {0U, unsigned{STAMPEDE_LINEARISE}, unsigned{STAMPEDE_STEADY}})
        for (const std::uint32_t width : vector_widths())
            for (std::size_t first = 0; first + width <= points_.size(); first += width) {
                const auto together = call_kernel(element_, std::span(points_).subspan(first, width), flags);
                for (std::size_t lane = 0; lane < width; ++lane)
                    demand(agree(call_kernel(element_, points_[first + lane], flags), together[lane], 1e-7),
                           "lane {} of {} differs from the same element by itself, {}. Branch with select or "
                           "when: any() may only skip work",
                           lane, width, place(points_[first + lane]));
            }
}

void KernelChecks::limiting() const {
    constexpr std::uint32_t limit = STAMPEDE_LINEARISE | STAMPEDE_LIMIT;
    for (KernelInput point : points_) {
        if (largest(point.x) > 1.5) continue; // an exponential is rightly slow to climb
        KernelOutput output = call_kernel(element_, point, limit | STAMPEDE_START);
        for (int pass = 0; pass == 0 || output.limited; ++pass) {
            demand(all_finite(output.j) && all_finite(output.g), "a limited tangent is not finite {}",
                   place(point));
            demand(pass < 500, "the tangent never arrives {}; each call must move it nearer", place(point));
            point.memory = output.memory;
            output = call_kernel(element_, point, limit);
        }
        demand(agree(call_kernel(element_, point, STAMPEDE_LINEARISE), output, 1e-6),
               "the tangent is taken elsewhere, but `limited` is not set, {}", place(point));
    }
}

void KernelChecks::noise() const {
    std::vector<stampede_noise> sources(kernel_.noise_count);
    if (kernel_.noise == nullptr || sources.empty()) return;
    for (const KernelInput& point : points_) {
        kernel_.noise(&kernel_, element_.constants.data(), element_.object, point.x.data(),
                      point.modes.data(), sources.data());
        for (const stampede_noise& source : sources)
            demand(source.white >= 0 && source.flicker >= 0 && std::isfinite(source.white + source.flicker),
                   "the density of '{}' is negative or not finite {}", source.name, place(point));
    }
}

} // namespace stampede::core

#include "netlist/campaign_plan.hpp"

#include "netlist/description.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace stampede::core {
namespace {

constexpr double most_points = 1e7;

constexpr stampede_parameter optional(const char* name, std::uint32_t type, const char* help) {
    return {.name = name, .type = type, .flags = STAMPEDE_NO_DEFAULT, .help = help};
}

constexpr stampede_parameter whole(const char* name, std::uint32_t flags, double least, double most,
                                   const char* help) {
    return {name, nullptr, STAMPEDE_INTEGER, flags, 1, nullptr, least, most, nullptr, nullptr, help};
}

constexpr std::array step_parameters{
    optional("sweep", STAMPEDE_TEXT, "a parameter, a device, device.parameter, model.parameter or temp"),
    optional("values", STAMPEDE_NUMBERS, "its values, in place of a range"),
    optional("start", STAMPEDE_REAL, "its first value"),
    optional("stop", STAMPEDE_REAL, "its last value"),
    optional("step", STAMPEDE_REAL, "the difference between its values"),
    whole("points", STAMPEDE_NO_DEFAULT, 1, most_points,
          "in place of step: how many in all, a decade or an octave"),
    stampede_parameter{.name = "spacing",
                       .type = STAMPEDE_TEXT,
                       .default_text = "lin",
                       .words = "lin dec oct",
                       .help = "evenly, by decades or by octaves"},
    optional("card", STAMPEDE_NAMES, "the words of a SPICE card, in place of all the above"),
};

constexpr std::array monte_carlo_parameters{
    whole("samples", STAMPEDE_REQUIRED, 1, most_points, "how many"),
    whole("seed", 0, 0, 2e9, "the same seed gives the same samples"),
    whole("first", 0, 1, 2e9, "the number of the first sample; with samples=1, one sample is run again"),
};

constexpr stampede_spice_form step_form{.card = ".step", .positional = "card"};
constexpr stampede_spice_form monte_carlo_form{.card = ".mc", .positional = "samples"};

constexpr stampede_descriptor card(const char* name, const char* help, const stampede_spice_form& form,
                                   std::span<const stampede_parameter> parameters) {
    return {.size = sizeof(stampede_descriptor),
            .abi_version = STAMPEDE_ABI_VERSION,
            .kind = STAMPEDE_ANALYSIS,
            .parameter_count = static_cast<std::uint32_t>(parameters.size()),
            .name = name,
            .help = help,
            .parameters = parameters.data(),
            .spice_forms = &form,
            .spice_form_count = 1};
}

constexpr stampede_descriptor step_card =
    card("step", "Repeats all the analyses for each value of a parameter", step_form, step_parameters);
constexpr stampede_descriptor monte_carlo_card =
    card("monte_carlo", "Repeats all the analyses with random values drawn afresh", monte_carlo_form,
         monte_carlo_parameters);

const stampede_value& value_of(const FlatAnalysis& analysis, std::string_view name) {
    return analysis.values[find_parameter(analysis.plugin->parameters(), name)];
}

/// `pace` is the step, or else the number of points in a decade or an octave.
std::vector<double> range(std::string_view spacing, double start, double stop, double pace,
                          const Location& where) {
    const bool even = spacing == "lin";
    if (!even && !(start * stop > 0))
        throw InputError(where, "step: a range by decades or octaves cannot reach 0");
    if (start == stop) return {start};
    const double base = spacing == "dec" ? 10 : 2;
    const double steps = even ? (stop - start) / pace : pace * std::log(stop / start) / std::log(base);
    if (!(std::abs(steps) > 0 && std::abs(steps) < most_points))
        throw InputError(where, fmt::format("step: a range must have from 1 to {} points", most_points));
    std::vector<double> values;
    for (int k = 0; k <= std::abs(steps) + 1e-9; ++k) {
        const double turns = steps > 0 ? k : -k;
        const double value = even ? start + turns * pace : start * std::pow(base, turns / pace);
        // So that -0.3 + 3 * 0.1 is 0, and 3 * 0.1 is 0.3.
        const bool is_zero = even && std::abs(value) < 1e-9 * std::abs(pace);
        values.push_back(is_zero ? 0 : std::strtod(fmt::format("{:.15g}", value).c_str(), nullptr));
    }
    return values;
}

/// [lin | dec | oct] [param | MODEL-TYPE] NAME, then "list" and values, or start, stop and pace.
CampaignPlan::Axis read_card(std::vector<std::string> words, const Location& where) {
    std::vector<double> numbers;
    for (; words.size() > 1; words.pop_back()) {
        const std::string_view word = words.back();
        const auto number = parse_number(word);
        if (!number) break;
        numbers.insert(numbers.begin(), *number);
    }
    const bool is_list = words.size() > 1 && words.back() == "list";
    if (is_list) words.pop_back();
    const bool has_spacing = words.size() > 1 && has_word("lin dec oct", words.front());
    const std::size_t name_words = words.size() - (has_spacing ? 1 : 0);
    const bool is_model = !words.empty() && words.back().ends_with(')');
    const bool named =
        name_words == 1 || (name_words == 2 && (is_model || words[words.size() - 2] == "param"));
    if (!named || (is_list ? numbers.empty() : numbers.size() != 3))
        throw InputError(where,
                         "step: expected what to vary, and then start, stop and step, or 'list' and values");

    // A model's parameter is written model(parameter), and a device's device:parameter.
    std::string name = words.back().substr(0, words.back().size() - (is_model ? 1 : 0));
    std::replace_if(
        name.begin(), name.end(), [](char c) { return c == '(' || c == ':'; }, '.');
    if (is_list) return {name, numbers};
    return {name, range(has_spacing ? words.front() : "lin", numbers[0], numbers[1], numbers[2], where)};
}

CampaignPlan::Axis read_step(const FlatAnalysis& step) {
    const auto value = [&](std::string_view name) { return value_of(step, name); };
    if (const auto words = value("card"); words.given != 0)
        return read_card({words.names, words.names + words.count}, step.where);
    if (value("sweep").given == 0) throw InputError(step.where, "step: sweep must say what to vary");
    const std::string name = value("sweep").text;
    const std::uint32_t ends = value("start").given + value("stop").given;
    const std::uint32_t paces = value("step").given + value("points").given;
    if (const auto list = value("values"); list.count > 0 && ends + paces == 0)
        return {name, {list.numbers, list.numbers + list.count}};

    const std::string_view spacing = value("spacing").text;
    const bool by_points = value("points").given != 0;
    if (value("values").given != 0 || ends != 2 || paces != 1 || (spacing != "lin" && !by_points))
        throw InputError(step.where, "step: give either values, or start, stop and one of step and points; "
                                     "a spacing by decades or octaves takes points");
    const double start = value("start").number, stop = value("stop").number, points = value("points").number;
    if (spacing != "lin") return {name, range(spacing, start, stop, points, step.where)};
    if (by_points && points == 1) return {name, {start}};
    const double pace = by_points ? (stop - start) / (points - 1) : value("step").number;
    return {name, range(spacing, start, stop, pace, step.where)};
}

} // namespace

void add_campaign_cards(Catalogue& catalogue) {
    for (const auto* descriptor : {&step_card, &monte_carlo_card})
        catalogue.add(std::make_shared<Plugin>(Plugin{descriptor}));
}

bool has_campaign(const Description& description) {
    return std::any_of(description.analyses.begin(), description.analyses.end(), [](const auto& analysis) {
        return analysis.plugin->descriptor == &step_card || analysis.plugin->descriptor == &monte_carlo_card;
    });
}

CampaignPlan::CampaignPlan(const FlatCircuit& circuit) {
    for (const FlatAnalysis& analysis : circuit.analyses) {
        if (analysis.plugin->descriptor == &step_card) add_axis(read_step(analysis), analysis.where);
        if (analysis.plugin->descriptor != &monte_carlo_card) continue;
        if (samples_ > 0)
            throw InputError(analysis.where, "a circuit can have only one Monte Carlo analysis");
        samples_ = static_cast<std::uint32_t>(value_of(analysis, "samples").number);
        seed_ = static_cast<std::uint64_t>(value_of(analysis, "seed").number);
        first_sample_ = static_cast<std::uint64_t>(value_of(analysis, "first").number);
        grow(samples_, analysis.where);
    }
}

void CampaignPlan::add_axis(Axis axis, const Location& where) {
    for (const Axis& earlier : axes_)
        if (earlier.name == axis.name)
            throw InputError(where, fmt::format("'{}' is stepped twice", axis.name));
    grow(axis.values.size(), where);
    axes_.push_back(std::move(axis));
}

void CampaignPlan::grow(std::size_t factor, const Location& where) {
    if (static_cast<double>(size_ * factor) > most_points)
        throw InputError(where,
                         fmt::format("the campaign has more than the limit of {} points", most_points));
    size_ *= factor;
}

std::vector<std::string> CampaignPlan::coordinate_names() const {
    std::vector<std::string> names;
    for (const Axis& axis : axes_) names.push_back(axis.name);
    if (samples_ > 0) names.emplace_back("sample");
    return names;
}

std::vector<double> CampaignPlan::coordinates(std::uint32_t point) const {
    std::vector<double> values;
    std::size_t stride = size_;
    for (const Axis& axis : axes_) {
        stride /= axis.values.size();
        values.push_back(axis.values[point / stride % axis.values.size()]);
    }
    if (samples_ > 0) values.push_back(static_cast<double>(first_sample_ + point % samples_));
    return values;
}

std::string CampaignPlan::label(std::uint32_t point) const {
    const auto names = coordinate_names();
    const auto values = coordinates(point);
    std::string text;
    for (std::size_t k = 0; k < names.size(); ++k)
        text += fmt::format("{}{}={:.10g}", k > 0 ? " " : "", names[k], values[k]);
    return text;
}

void CampaignPlan::check_draws(const FlatCircuit& circuit) const {
    if (samples_ > 0 && !circuit.is_random)
        throw InputError(
            "Monte Carlo has nothing to draw: give a value as normal(mean, deviation) or uniform(low, high)");
}

Overrides CampaignPlan::overrides(std::uint32_t point, Overrides common) const {
    const auto values = coordinates(point);
    for (std::size_t k = 0; k < axes_.size(); ++k)
        (axes_[k].name == "temp" ? common.options : common.parameters)
            .emplace_back(axes_[k].name, fmt::format("{}", values[k]));
    // Nobody reads the transistors of a thousand samples.
    if (samples_ > 0) common.options.insert(common.options.begin(), {"listed", "0"});
    if (samples_ > 0) common.sample = seed_ << 32U | static_cast<std::uint64_t>(values.back());
    return common;
}

} // namespace stampede::core

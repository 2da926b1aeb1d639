#include "analysis/job.hpp"

#include <array>
#include <limits>

namespace stampede::core {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

constexpr stampede_parameter real(const char* name, std::uint32_t flags, double minimum, const char* unit,
                                  const char* help) {
    return {name, nullptr, STAMPEDE_REAL, flags, 0, nullptr, minimum, infinity, nullptr, unit, help};
}

constexpr stampede_parameter other(const char* name, std::uint32_t type, std::uint32_t flags,
                                   const char* help) {
    return {name, nullptr, type, flags, 0, nullptr, 0, 0, nullptr, nullptr, help};
}

constexpr std::array dc_parameters{
    other("sweep", STAMPEDE_TEXT, STAMPEDE_REQUIRED, "a source, a parameter, device.parameter or temp"),
    real("start", STAMPEDE_REQUIRED, -infinity, nullptr, "its first value"),
    real("stop", STAMPEDE_REQUIRED, -infinity, nullptr, "its last value"),
    real("step", STAMPEDE_REQUIRED, -infinity, nullptr, "the spacing of its values"),
    other("sweep2", STAMPEDE_TEXT, 0, "what an outer sweep varies"),
    real("start2", STAMPEDE_NO_DEFAULT, -infinity, nullptr, "its first value"),
    real("stop2", STAMPEDE_NO_DEFAULT, -infinity, nullptr, "its last value"),
    real("step2", STAMPEDE_NO_DEFAULT, -infinity, nullptr, "the spacing of its values"),
};

constexpr std::array tran_parameters{
    real("step", STAMPEDE_NO_DEFAULT, 0, "s",
         "nothing that lasts longer is missed; also the default of sources' edges"),
    real("stop", STAMPEDE_REQUIRED | STAMPEDE_ABOVE_MINIMUM, 0, "s", "the last time"),
    real("start", 0, 0, "s", "the first time that is saved"),
    real("max_step", STAMPEDE_NO_DEFAULT, 0, "s", "the longest step"),
    other("uic", STAMPEDE_FLAG, 0, "start from the initial values, not from an operating point"),
    other("method", STAMPEDE_TEXT, 0, "the integrator"),
    other("controller", STAMPEDE_TEXT, 0, "the step controller"),
    other("partitioner", STAMPEDE_TEXT, 0, "the partitioner of a multirate method or a hierarchical solver"),
    other("solver", STAMPEDE_TEXT, 0, "the linear solver"),
    other("startup", STAMPEDE_FLAG, STAMPEDE_UNSUPPORTED, "LTspice's ramp of the sources from zero"),
};

constexpr stampede_spice_form op_form{".op"};
constexpr stampede_spice_form dc_form{".dc", nullptr, 0, "sweep start stop step sweep2 start2 stop2 step2"};
constexpr stampede_spice_form tran_form{".tran", nullptr, 0, "step stop start max_step"};

constexpr stampede_descriptor analysis(const char* name, const char* help, const stampede_spice_form& form,
                                       const CoreAnalysis& table,
                                       std::span<const stampede_parameter> parameters = {}) {
    return {.size = sizeof(stampede_descriptor),
            .abi_version = STAMPEDE_ABI_VERSION,
            .kind = STAMPEDE_ANALYSIS,
            .parameter_count = static_cast<std::uint32_t>(parameters.size()),
            .name = name,
            .help = help,
            .parameters = parameters.data(),
            .spice_forms = &form,
            .spice_form_count = 1,
            .table = &table};
}

constexpr CoreAnalysis op{run_op}, dc{run_dc}, tran{run_tran};

constexpr std::array descriptors{
    analysis("op", "The operating point", op_form, op),
    analysis("dc", "Operating points along one sweep, or two nested ones", dc_form, dc, dc_parameters),
    analysis("tran", "The response in time", tran_form, tran, tran_parameters),
};

} // namespace

void add_core_analyses(Catalogue& catalogue) {
    for (const auto& descriptor : descriptors) catalogue.add(std::make_shared<Plugin>(Plugin{&descriptor}));
}

} // namespace stampede::core

#include "netlist/keys.hpp"

#include "host/choice.hpp"
#include "support/text.hpp"

namespace stampede::core::netlist {

Keys::Keys(const Plugin& plugin) : plugin_(plugin) {
    for (const stampede_parameter& parameter : plugin.parameters())
        parameters_.emplace(parameter.name, &parameter);
    for (const stampede_parameter& parameter : plugin.parameters())
        for (const std::string_view alias : words(parameter.aliases)) parameters_.emplace(alias, &parameter);
}

const stampede_parameter* Keys::find(std::string_view key) const {
    const auto found = parameters_.find(key);
    return found != parameters_.end() ? found->second : nullptr;
}

const stampede_parameter& Keys::require(std::string_view key, const Location& where) const {
    if (const stampede_parameter* parameter = find(key)) return *parameter;
    return plugin_.parameters()[require_parameter(plugin_.parameters(), key, plugin_.name(), where)];
}

bool is_catalogue_key(std::string_view key) {
    return has_word(
        "mfg mfr manufacturer vendor type pn partno part package pkg description "
        "vceo vcbo vebo icrating ic_rating iave ipk irms vpk diss pdiss tol pwr "
        "fv_max bv_max id_max ig_max is_max idr_max pd_max te_max vgs_max vgd_max vgb_max vds_max "
        "vbs_max vbd_max vgsr_max vgdr_max vgbr_max vbsr_max vbdr_max vbe_max vbc_max vce_max "
        "vcs_max ic_max ib_max",
        key);
}

std::string_view look_up(const char* pairs, std::string_view key, std::string_view otherwise) {
    if (pairs == nullptr) return otherwise;
    for (const std::string_view pair : words(pairs))
        if (pair.size() > key.size() && pair.starts_with(key) && pair[key.size()] == '=')
            return pair.substr(key.size() + 1);
    return otherwise;
}

} // namespace stampede::core::netlist

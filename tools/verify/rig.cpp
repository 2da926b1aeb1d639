#include "verify/rig.hpp"

namespace stampede::core {

Rig::Rig(const Examination& exam, const std::string& spice, const Options& options)
    : context_(exam.catalogue, options, ignore_message, statistics_, 1),
      circuit_(flatten(read_circuit_text("test circuit", "\n" + spice, exam.catalogue, false, ignore_message),
                       {}, exam.catalogue, ignore_message)),
      built_(circuit_, context_), plugin_(context_, exam.plugin->descriptor->kind, exam.choice()) {
    equations().set_drive({.by_time = true, .steady = false});
}

std::uint32_t Rig::position(std::string_view signal) const {
    return built_.equations.position_of(find_probe(built_.network, signal, {}).plus).value();
}

std::string ladder_circuit() {
    std::string spice = "V1 in 0 dc 1 ac 1 sin(1 1 1k)\nL1 in n0 1m\nR1 n12 0 1k\n"
                        ".subckt cell a y\nR1 a m 100\nC1 m 0 10n\nR2 m k 50\nR3 k y 50\nC2 a k 1n\nC3 y 0 "
                        "10n\nG1 y 0 m 0 0.1m\n.ends\n";
    for (int k = 0; k < 12; ++k) spice += fmt::format("X{0} n{0} n{1} cell\n", k, k + 1);
    return spice;
}

} // namespace stampede::core

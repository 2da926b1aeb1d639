#pragma once

#include "netlist/reader.hpp"

namespace stampede::core::netlist {

/// Decides what an "a" after a number means: atto to ngspice 46, and amperes to other simulators.
class AttoOrAmperes {
public:
    explicit AttoOrAmperes(Reader& reader) : reader_(reader) {}

    /// Writes each number that means atto with an exponent, which all formats read alike. Warns of each
    /// reading once in a file.
    void settle(Argument& argument, bool is_capacitance);

private:
    enum class Reading : std::uint8_t { atto, unit, unit_in_yaml };

    void warn(const Location& where, Reading reading, std::string_view number);

    Reader& reader_;
    std::set<std::pair<const std::string*, Reading>> warned_;
};

} // namespace stampede::core::netlist

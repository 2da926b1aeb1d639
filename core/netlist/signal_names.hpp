// The ways in which simulators write a signal.
#pragma once

#include <string>
#include <string_view>

namespace stampede::core {

/// Our name for a signal, or for the signal of which this is a part, such as vdb(out); or else nothing.
/// The text is in lower case and has no spaces.
std::string plain_signal(const std::string& written);

/// Whether that is so: it is a magnitude, a phase or the like.
bool names_a_part(const std::string& written);

/// ngspice writes a device's letter before its path: this gives "@x1.m1[gm]" for "@m.x1.m1[gm]".
std::string without_letter(std::string signal);

} // namespace stampede::core

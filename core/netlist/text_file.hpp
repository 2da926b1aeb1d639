#pragma once

#include "support/diagnostics.hpp"

#include <filesystem>

namespace stampede::core::netlist {

/// Turns UTF-8, UTF-16, Latin-1 or Windows-1252, with or without a mark and with any line ends, into UTF-8
/// with
/// "\n". No-break spaces, typographic quotes and minus signs become plain ones.
std::string decode_text(std::string bytes, const Location& file);

/// Reads and decodes a file. Throws InputError at `where`, the place that names it.
std::string read_text_file(const std::filesystem::path& file, const Location& where);

/// The file that `written` names, relative to the file of `where`. Backslashes separate folders too, and
/// letter case is ignored if no file matches exactly, as on the systems where many libraries are written.
std::filesystem::path find_file(std::string_view written, const Location& where);

} // namespace stampede::core::netlist

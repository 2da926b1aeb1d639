#pragma once

#include "support/sink.hpp"

#include <functional>
#include <memory>
#include <string_view>

namespace stampede::core {

/// Prints operating points and tables. If results also go to files, long listings are cut short; if they do
/// not, each sweep is summarised, with a word on how to get its waveforms.
std::unique_ptr<Sink> terminal_sink(std::function<void(std::string_view)> print, bool has_files);

} // namespace stampede::core

// The sinks that write files. Each replaces its file only once it has something to put there.
#pragma once

#include "results/sink.hpp"
#include "support/diagnostics.hpp"

#include <filesystem>
#include <memory>

namespace stampede::core {

/// SPICE's binary format. The file is valid after every block written, whatever ends the process.
std::unique_ptr<Sink> raw_sink(const std::filesystem::path& path, const Reporter& reporter);

/// One rectangular table in a file: the first sweep in `path`, anything else beside it in NAME.WHAT.csv.
std::unique_ptr<Sink> csv_sink(const std::filesystem::path& path, const Reporter& reporter);

/// A page to explore in a browser, and a figure for print. Both are written when the run ends.
std::unique_ptr<Sink> html_sink(const std::filesystem::path& path, const Reporter& reporter);
std::unique_ptr<Sink> svg_sink(const std::filesystem::path& path, const Reporter& reporter);

} // namespace stampede::core

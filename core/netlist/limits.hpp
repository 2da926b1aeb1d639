#pragma once

#include <cstddef>

/// Bounds far above real use, which turn a runaway input into a message. docs/circuits.md lists them.
namespace stampede::core::netlist::limits {

constexpr std::size_t file_bytes = std::size_t{512} << 20;
constexpr std::size_t include_depth = 50;
constexpr std::size_t inclusions = 20'000;
constexpr std::size_t reread_bytes = std::size_t{128} << 20; ///< of files that are included more than once
constexpr std::size_t reread_items = 500'000;                ///< cards or YAML nodes that they add

constexpr std::size_t expression_nesting = 256;
constexpr std::size_t evaluation_depth = 3000; ///< through operators, parameters and functions
constexpr std::size_t evaluation_steps = 1'000'000;

constexpr std::size_t subcircuit_depth = 200;
constexpr std::size_t expanded_items = 20'000'000; ///< devices, subcircuit instances and turns of a repeat
constexpr std::size_t name_length = 2000;          ///< with the path of subcircuits
constexpr std::size_t list_items = 4'000'000;      ///< of a waveform, with its repeats

constexpr std::size_t yaml_nesting = 100;
constexpr std::size_t alias_nodes = 1'000'000; ///< that anchors and aliases copy
constexpr std::size_t alias_bytes = std::size_t{64} << 20;

} // namespace stampede::core::netlist::limits

#include "check/dependency_dot.hpp"

#include <stampede/draft/writers/wording.hpp>

#include <fmt/format.h>

namespace stampede::core {
namespace {

/// Within quotes, Graphviz still reads escapes such as \N and entities such as &lt;.
std::string label(std::string_view name) {
    std::string text = "label=\"";
    for (const char letter : printable(name)) {
        if (letter == '"' || letter == '\\') text += '\\';
        text += letter;
        if (letter == '&') text += "amp;";
    }
    return text + '"';
}

struct Cluster {
    std::vector<std::uint32_t> unknowns, children;
};

/// By scope. One with no unknowns at any depth is no one's child.
std::vector<Cluster> clusters_of(const Equations& equations) {
    const Network& network = equations.wiring.network;
    const auto& scopes = network.circuit->scopes;
    std::vector<Cluster> clusters(scopes.size());
    for (std::uint32_t k = 0; k < equations.size(); ++k)
        clusters[network.scope(equations.rows[k])].unknowns.push_back(k);
    for (auto scope = static_cast<std::uint32_t>(scopes.size() - 1); scope > 0; --scope)
        if (!clusters[scope].unknowns.empty() || !clusters[scope].children.empty())
            clusters[scopes[scope].parent].children.push_back(scope);
    return clusters;
}

void write_cluster(std::string& dot, const Equations& equations, std::span<const Cluster> clusters,
                   std::uint32_t scope, const std::string& indent) {
    for (const std::uint32_t k : clusters[scope].unknowns)
        dot += fmt::format("{}n{} [{}];\n", indent, k, label(equations.name(k)));
    const auto& children = clusters[scope].children;
    for (auto child = children.rbegin(); child != children.rend(); ++child) {
        dot += fmt::format("{0}subgraph cluster_{1} {{\n{0}  {2};\n", indent, *child,
                           label(equations.wiring.network.circuit->scopes[*child].name));
        write_cluster(dot, equations, clusters, *child, indent + "  ");
        dot += indent + "}\n";
    }
}

/// A held node, or the device of a source.
std::string input_name(const Network& network, std::uint32_t column) {
    if (column < network.unknowns.size()) return network.name(column);
    return network.circuit->devices[network.sources[column - network.unknowns.size()].device].name;
}

} // namespace

std::string dependency_dot(const Equations& equations) {
    const Assembly& assembly = equations.assembly;
    std::string dot = "digraph dependencies {\n  rankdir=LR;\n";
    for (std::uint32_t k = 0; k < assembly.inputs.size(); ++k)
        dot += fmt::format("  n{} [{}, shape=box];\n", assembly.first_input() + k,
                           label(input_name(equations.wiring.network, assembly.inputs[k])));
    write_cluster(dot, equations, clusters_of(equations), 0, "  ");
    for (std::uint32_t row = 0; row < equations.size(); ++row)
        for (const std::uint32_t column : assembly.columns[row])
            if (column != row && (column < equations.size() || column >= assembly.first_input()))
                dot += fmt::format("  n{} -> n{};\n", column, row);
    return dot + "}\n";
}

} // namespace stampede::core

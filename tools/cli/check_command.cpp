#include "check/check.hpp"
#include "cli/circuit_arguments.hpp"
#include "cli/commands.hpp"
#include "library/hosted_writer.hpp"

#include <stampede/draft/writers/output_file.hpp>

namespace stampede::core {
namespace {

class CheckCommand final : public Command {
public:
    Arguments arguments() override {
        return circuit_.file() +
               Arguments{{"-o,--dot", &graph_file_, "OUT.dot", "Write the dependency graph for Graphviz"}} +
               circuit_.settings();
    }

    ExitStatus execute(CommandContext& context) override {
        const bool with_graph = !graph_file_.empty();
        if (with_graph && !graph_file_.ends_with(".dot") && !graph_file_.ends_with(".gv"))
            throw InputError(graph_file_ + ": the name of a graph's file ends in .dot or .gv");
        if (with_graph) check_writable(graph_file_);

        const FlatCircuit circuit =
            flatten(circuit_.read(context), circuit_.overrides(), context.catalogue, context.reporter);
        const CircuitCheck check = check_circuit(circuit, context.catalogue, context.reporter, with_graph);
        context.console.print(check.report);
        if (with_graph) write_file(graph_file_, check.graph);
        if (!check.faults.empty()) throw InputError(check.faults.front());
        return exit_done;
    }

private:
    CircuitArguments circuit_;
    std::string graph_file_;
};

} // namespace

std::unique_ptr<Command> check_command() {
    return std::make_unique<CheckCommand>();
}

} // namespace stampede::core

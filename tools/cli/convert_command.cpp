#include "cli/circuit_arguments.hpp"
#include "cli/commands.hpp"
#include "library/hosted_writer.hpp"
#include "support/text.hpp"

#include <stampede/draft/writers/output_file.hpp>

namespace stampede::core {
namespace {

class ConvertCommand final : public Command {
public:
    Arguments arguments() override {
        return circuit_.file() +
               Arguments{{"-o,--output", &output_, "OUT.yaml", "Where to write; else standard output"}};
    }

    ExitStatus execute(CommandContext& context) override {
        const std::filesystem::path output = output_;
        if (!output.empty()) check(output);
        const std::string yaml = convert_circuit(circuit_.path(), output.parent_path(), context.catalogue,
                                                 circuit_.trust(), context.reporter);
        if (output.empty())
            context.console.print(yaml);
        else
            write_file(output, yaml);
        return exit_done;
    }

private:
    void check(const std::filesystem::path& output) const {
        if (!has_word(".yaml .yml", lower(output.extension().string())))
            throw InputError("'" + output_ + "' must end in .yaml or .yml, or it would be read as SPICE");
        if (std::error_code error; std::filesystem::equivalent(output, circuit_.path(), error))
            throw InputError("'" + output_ + "' is the circuit itself; write to another file");
        check_writable(output);
    }

    CircuitArguments circuit_;
    std::string output_;
};

} // namespace

std::unique_ptr<Command> convert_command() {
    return std::make_unique<ConvertCommand>();
}

} // namespace stampede::core

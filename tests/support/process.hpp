#pragma once

#include "support/scratch.hpp"

#include <vector>

namespace stampede::test {

using Words = std::vector<std::string>;

struct Outcome {
    int status = 0; ///< 128 + N if signal N ended it
    std::string out, err;
};

/// A program started without a shell, and found on PATH unless its name has a slash. It runs in `folder` if
/// one is given, with `environment` ("KEY=value") added, and does not see the user's own plugins.
class Process {
public:
    explicit Process(Words command, const std::filesystem::path& folder = {}, Words environment = {});
    ~Process();
    Process(const Process&) = delete;
    Process& operator=(const Process&) = delete;

    void send(int signal) const;
    Outcome wait();

private:
    Scratch streams_;
    int id_ = 0;
};

/// Runs a Process to its end.
Outcome execute(Words command, const std::filesystem::path& folder = {}, Words environment = {});

/// Runs the built `stampede` with these arguments.
Outcome run_stampede(Words arguments, const std::filesystem::path& folder = {}, Words environment = {});

} // namespace stampede::test

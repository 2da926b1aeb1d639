#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>

namespace stampede::core {

/// Tasks whose results depend on their numbers alone, so that it does not matter who does them, or when.
struct TaskList {
    std::uint32_t count = 0;
    /// Called on several threads. No two calls at once have the same `worker`.
    std::function<std::string(std::uint32_t task, unsigned worker)> work;
    /// Called in the order of the tasks, on the thread that runs the job, and on the first machine only.
    std::function<void(std::uint32_t task, std::string_view result)> take;
};

/// The threads and machines of a run. Every machine makes the same calls.
class TaskRunner {
public:
    virtual ~TaskRunner() = default;

    virtual void run(const TaskList& job) = 0;
    /// Copies the first machine's values to the others.
    virtual void broadcast(std::span<double> values) = 0;
};

} // namespace stampede::core

#pragma once

#include "campaign/cluster.hpp"
#include "campaign/journal.hpp"
#include "library/task_runner.hpp"

#include <atomic>

namespace stampede::core {

class TaskPool;

/// Runs jobs on this machine's threads and on the other machines. The first machine works too; it hands each
/// task to whoever comes free, and keeps the journal.
class TaskDealer final : public TaskRunner {
public:
    struct Setup {
        unsigned threads = 1;
        Cluster* machines = nullptr; ///< null if there is only this one
        std::filesystem::path journal;
        bool resume = false;
        /// Tells this run from any other that would have other results. It is asked for only at need.
        std::function<std::uint64_t()> fingerprint;
        Reporter reporter;
        const std::atomic<bool>* interrupted = nullptr;
    };

    explicit TaskDealer(Setup setup) : setup_(std::move(setup)) {}

    /// Before any work: throws InputError unless all machines were told to make the same run into the same
    /// files. Only the first writes any, so another's own run would be lost.
    void muster(std::span<const std::string> outputs);
    void run(const TaskList& job) override;
    void broadcast(std::span<double> values) override;

    /// Whether the journal holds anything that a later run could use.
    [[nodiscard]] bool can_resume() const { return journal_ && journal_->size() > 0; }
    /// All jobs are done: removes the journal, and takes leave of the other machines.
    void disband();

private:
    void lead(const TaskList& job, TaskPool& pool);
    /// Answers the other machines, and gives the number that have newly joined the job.
    int answer(TaskPool& pool);
    void follow(TaskPool& pool);
    Cluster::Message await_message() const;
    void check_interrupt() const;
    [[nodiscard]] int machine_count() const {
        return setup_.machines != nullptr ? setup_.machines->count() : 1;
    }
    [[nodiscard]] bool leads() const { return setup_.machines == nullptr || setup_.machines->own() == 0; }

    Setup setup_;
    std::uint32_t job_number_ = 0;
    std::optional<Journal> journal_;
};

} // namespace stampede::core

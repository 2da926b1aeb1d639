#pragma once

#include "library/task_runner.hpp"

#include <condition_variable>
#include <deque>
#include <exception>
#include <mutex>
#include <optional>
#include <thread>
#include <utility>
#include <vector>

namespace stampede::core {

/// Threads that do a job's tasks as they come free, while the thread that owns the pool gathers the results.
class TaskPool {
public:
    struct Result {
        std::uint32_t task;
        std::string bytes;
    };

    TaskPool(const TaskList& job, unsigned threads) : job_(job), most_threads_(threads) {}
    ~TaskPool() {
        {
            const std::lock_guard lock(mutex_);
            ending_ = true;
        }
        for_workers_.notify_all();
    }
    TaskPool(const TaskPool&) = delete;
    TaskPool& operator=(const TaskPool&) = delete;

    void add(std::uint32_t task) {
        const std::lock_guard lock(mutex_);
        tasks_.push_back(task);
        if (threads_.size() < most_threads_)
            threads_.emplace_back([this, worker = static_cast<unsigned>(threads_.size())] { work(worker); });
        for_workers_.notify_one();
    }

    /// Takes back a task that no thread has started, so that another machine can do it.
    std::optional<std::uint32_t> withdraw() {
        const std::lock_guard lock(mutex_);
        return next_task();
    }

    /// Waits at most this long for results. Once there are none left, throws what a task has thrown.
    std::vector<Result> gather(std::chrono::microseconds patience) {
        std::unique_lock lock(mutex_);
        for_owner_.wait_for(lock, patience, [&] { return !results_.empty() || failure_; });
        if (results_.empty() && failure_) std::rethrow_exception(failure_);
        for_workers_.notify_all();
        return std::exchange(results_, {});
    }

private:
    std::optional<std::uint32_t> next_task() {
        if (tasks_.empty()) return std::nullopt;
        const std::uint32_t task = tasks_.front();
        tasks_.pop_front();
        return task;
    }

    void work(unsigned worker) {
        // Results must not pile up in memory while the owner waits for a slow disk.
        const auto may_start = [&] { return !tasks_.empty() && results_.size() < 8 * most_threads_; };
        std::unique_lock lock(mutex_);
        while (true) {
            for_workers_.wait(lock, [&] { return ending_ || failure_ || may_start(); });
            if (ending_ || failure_) return;
            Result result{*next_task(), {}};
            std::exception_ptr failure;
            lock.unlock();
            try {
                result.bytes = job_.work(result.task, worker);
            } catch (...) {
                failure = std::current_exception();
            }
            lock.lock();
            if (!failure) results_.push_back(std::move(result));
            if (!failure_) failure_ = failure;
            for_owner_.notify_one();
        }
    }

    const TaskList& job_;
    unsigned most_threads_;
    std::mutex mutex_;
    std::condition_variable for_workers_, for_owner_;
    std::deque<std::uint32_t> tasks_;
    std::vector<Result> results_;
    std::exception_ptr failure_;
    bool ending_ = false;
    std::vector<std::jthread> threads_; ///< last, so that they are joined first
};

} // namespace stampede::core

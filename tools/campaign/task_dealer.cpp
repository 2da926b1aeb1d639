#include "campaign/task_dealer.hpp"

#include "campaign/bytes.hpp"
#include "campaign/task_pool.hpp"

#include <fmt/format.h>

namespace stampede::core {
namespace {

using namespace std::chrono_literals;

/// The first byte of a message.
enum class Kind : std::uint8_t {
    ready,  ///< to the first machine: how many tasks the sender wants
    result, ///< to the first machine: a task and its result, which also asks for another task
    task,
    end
};

/// How often to look for messages. A machine holds spare tasks, so that its threads do not wait for the
/// answer.
constexpr auto message_interval = 2ms;

template <class... Values>
std::string message(Kind kind, const Values&... values) {
    std::string bytes;
    put_all(bytes, kind, values...);
    return bytes;
}

} // namespace

void TaskDealer::muster(std::span<const std::string> outputs) {
    if (machine_count() == 1) return;
    std::string orders;
    put(orders, setup_.fingerprint());
    for (const std::string& output : outputs) put(orders, output);
    if (!leads()) {
        setup_.machines->send(0, orders);
        await_message();
        return;
    }
    for (int heard = 1; heard < machine_count(); ++heard)
        if (const Cluster::Message theirs = await_message(); theirs.bytes != orders)
            throw InputError(fmt::format(
                "under mpirun, rank {} has another circuit, other options or other outputs than rank 0; the "
                "ranks share one run, so start separate runs without mpirun",
                theirs.sender));
    for (int other = 1; other < machine_count(); ++other) setup_.machines->send(other, message(Kind::end));
}

void TaskDealer::run(const TaskList& job) {
    if (job_number_++ == 0 && leads())
        journal_.emplace(setup_.journal, setup_.fingerprint(), setup_.resume, setup_.reporter);
    TaskPool pool(job, setup_.threads);
    if (leads())
        lead(job, pool);
    else
        follow(pool);
}

void TaskDealer::lead(const TaskList& job, TaskPool& pool) {
    for (std::uint32_t task = 0; task < job.count; ++task)
        if (!journal_->has({job_number_, task})) pool.add(task);
    int joined = 1;
    for (std::uint32_t next = 0;;) {
        joined += answer(pool);
        for (; next < job.count && journal_->has({job_number_, next}); ++next)
            job.take(next, journal_->take({job_number_, next}));
        if (next == job.count && joined == machine_count()) break;
        for (auto& result : pool.gather(machine_count() > 1 ? message_interval : 100ms))
            journal_->add({job_number_, result.task}, std::move(result.bytes));
        check_interrupt();
    }
    for (int other = 1; other < machine_count(); ++other) setup_.machines->send(other, message(Kind::end));
}

int TaskDealer::answer(TaskPool& pool) {
    if (setup_.machines == nullptr) return 0;
    int joined = 0;
    while (const auto received = setup_.machines->receive()) {
        ByteReader reader(received->bytes);
        unsigned wanted = 1;
        if (reader.get<Kind>() == Kind::ready) {
            wanted = reader.get<unsigned>();
            ++joined;
        } else {
            const auto task = reader.get<std::uint32_t>();
            journal_->add({job_number_, task}, reader.get<std::string>());
        }
        for (; wanted > 0; --wanted)
            if (const auto task = pool.withdraw())
                setup_.machines->send(received->sender, message(Kind::task, *task));
    }
    return joined;
}

void TaskDealer::follow(TaskPool& pool) {
    Cluster& machines = *setup_.machines;
    machines.send(0, message(Kind::ready, 2 * setup_.threads));
    while (true) {
        while (const auto received = machines.receive()) {
            ByteReader reader(received->bytes);
            if (reader.get<Kind>() == Kind::end) return;
            pool.add(reader.get<std::uint32_t>());
        }
        for (const auto& result : pool.gather(message_interval))
            machines.send(0, message(Kind::result, result.task, result.bytes));
        check_interrupt();
    }
}

void TaskDealer::broadcast(std::span<double> values) {
    auto* const bytes = reinterpret_cast<char*>(values.data());
    if (leads()) {
        for (int other = 1; other < machine_count(); ++other)
            setup_.machines->send(other, std::string(bytes, values.size_bytes()));
        return;
    }
    await_message().bytes.copy(bytes, values.size_bytes());
}

Cluster::Message TaskDealer::await_message() const {
    for (;; std::this_thread::sleep_for(message_interval)) {
        check_interrupt();
        if (auto received = setup_.machines->receive()) return std::move(*received);
    }
}

void TaskDealer::disband() {
    if (journal_) journal_->remove();
    if (setup_.machines != nullptr) setup_.machines->leave();
}

void TaskDealer::check_interrupt() const {
    if (setup_.interrupted != nullptr && *setup_.interrupted) throw SimulationError("interrupted");
}

} // namespace stampede::core

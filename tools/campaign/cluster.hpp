#pragma once

#include <memory>
#include <optional>
#include <string>

namespace stampede::core {

/// The processes that mpirun has started, numbered from 0. Only the thread that joined them may call this.
/// Loading MPI takes longer than most simulations, so it lives in a module of its own.
class Cluster {
public:
    struct Message {
        int sender;
        std::string bytes;
    };

    /// Without `leave` first, the end of this process makes mpirun end all the others.
    virtual ~Cluster() = default;

    [[nodiscard]] virtual int count() const = 0;
    [[nodiscard]] virtual int own() const = 0;
    /// Does not wait. Messages from one process to another keep their order.
    virtual void send(int receiver, std::string bytes) = 0;
    /// Does not wait for a message to start.
    virtual std::optional<Message> receive() = 0;
    /// Waits until every process has called it.
    virtual void leave() = 0;
};

/// Null unless this is one of several processes under mpirun. Throws InputError if the build lacks MPI.
std::shared_ptr<Cluster> join_cluster();

} // namespace stampede::core

// The one file that knows MPI. An error in MPI ends all processes, as is its default.
#include "campaign/cluster.hpp"

#include <mpi.h>

#include <list>

namespace stampede::core {
namespace {

class MpiCluster final : public Cluster {
public:
    MpiCluster() {
        int provided = 0;
        MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
        MPI_Comm_size(MPI_COMM_WORLD, &count_);
        MPI_Comm_rank(MPI_COMM_WORLD, &own_);
    }

    [[nodiscard]] int count() const override { return count_; }
    [[nodiscard]] int own() const override { return own_; }

    void send(int receiver, std::string bytes) override {
        for (; bytes.size() > longest_piece; bytes.erase(0, longest_piece))
            post(receiver, bytes.substr(0, longest_piece), more_tag);
        post(receiver, std::move(bytes), last_tag);
    }

    std::optional<Message> receive() override {
        outbox_.remove_if([](Posted& posted) {
            int done = 0;
            MPI_Test(&posted.request, &done, MPI_STATUS_IGNORE);
            return done != 0;
        });
        int found = 0;
        MPI_Status status;
        MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &found, &status);
        if (found == 0) return std::nullopt;
        Message message{status.MPI_SOURCE, {}};
        while (true) {
            int size = 0;
            MPI_Get_count(&status, MPI_BYTE, &size);
            const std::size_t start = message.bytes.size();
            message.bytes.resize(start + size);
            MPI_Recv(message.bytes.data() + start, size, MPI_BYTE, message.sender, status.MPI_TAG,
                     MPI_COMM_WORLD, MPI_STATUS_IGNORE);
            if (status.MPI_TAG == last_tag) return message;
            MPI_Probe(message.sender, MPI_ANY_TAG, MPI_COMM_WORLD, &status);
        }
    }

    void leave() override {
        for (Posted& posted : outbox_) MPI_Wait(&posted.request, MPI_STATUS_IGNORE);
        MPI_Finalize();
    }

private:
    static constexpr std::size_t longest_piece = std::size_t{1} << 30; // MPI counts in an int
    static constexpr int more_tag = 0, last_tag = 1;

    struct Posted {
        std::string bytes;
        MPI_Request request = MPI_REQUEST_NULL;
    };

    void post(int receiver, std::string bytes, int tag) {
        Posted& posted = outbox_.emplace_back(Posted{std::move(bytes)});
        MPI_Isend(posted.bytes.data(), static_cast<int>(posted.bytes.size()), MPI_BYTE, receiver, tag,
                  MPI_COMM_WORLD, &posted.request);
    }

    int count_ = 1, own_ = 0;
    std::list<Posted> outbox_;
};

} // namespace

extern "C" Cluster* stampede_join_cluster() {
    return new MpiCluster;
}

} // namespace stampede::core

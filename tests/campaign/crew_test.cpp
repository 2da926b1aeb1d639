#include "campaign/task_dealer.hpp"
#include "support/catch.hpp"
#include "support/scratch.hpp"

namespace stampede::test {

TEST_CASE("a resumed job does only the tasks that are not whole in the journal") {
    const Scratch folder;
    const auto dealer = [&](bool resume) {
        return core::TaskDealer({.journal = folder / "journal",
                                 .resume = resume,
                                 .fingerprint = [] { return 1; },
                                 .reporter = [](core::Severity, const std::string&) {}});
    };
    std::vector<std::uint32_t> done;
    std::string taken;
    std::uint32_t fails_at = 6;
    const core::TaskList job{10,
                             [&](std::uint32_t task, unsigned) {
                                 if (task == fails_at) throw core::SimulationError("stopped");
                                 done.push_back(task);
                                 return std::to_string(task) + ';';
                             },
                             [&](std::uint32_t, std::string_view result) { taken += result; }};
    CHECK_THROWS_WITH(dealer(false).run(job), "stopped");
    CHECK(taken == "0;1;2;3;4;5;");

    // As a crash would leave it, with the last record cut short.
    std::filesystem::resize_file(folder / "journal", std::filesystem::file_size(folder / "journal") - 1);
    done.clear();
    taken.clear();
    fails_at = 10;
    dealer(true).run(job);
    CHECK(done == std::vector<std::uint32_t>{5, 6, 7, 8, 9});
    CHECK(taken == "0;1;2;3;4;5;6;7;8;9;");
}

} // namespace stampede::test

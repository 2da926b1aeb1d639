#include "support/catch.hpp"
#include "support/simulate.hpp"

using namespace stampede::test;

TEST_CASE("Plugins built against the headers of version 1 verify and run") {
    const auto folder = build_tree() / "tests/compatibility/abi1";
    int count = 0;
    for (const auto& library : std::filesystem::directory_iterator(folder)) {
        const Outcome verdict = run_stampede({"verify", library.path()});
        const auto circuit = source_tree() / "sdk/examples" / library.path().stem() / "circuit.yaml";
        const Outcome run = run_stampede({"run", circuit, "--plugin-path", folder});
        CAPTURE(library.path(), verdict.out, verdict.err, run.err);
        CHECK(verdict.status == 0);
        CHECK(run.status == 0);
        ++count;
    }
    CHECK(count >= 6);
}

// The C API, and the time loop as an analysis borrows it.
#include "session.hpp"

#include <cmath>

namespace stampede::test {

TEST_CASE("the manual's program in C builds against an installation, runs, and hears nothing else") {
    const std::string page = read_file(source_tree() / "docs/library.md");
    const std::size_t start = page.find("```c\n") + 5;
    const Scratch folder;
    folder.write("divider.c", page.substr(start, page.find("```", start) - start));
    folder.write(
        "CMakeLists.txt",
        "cmake_minimum_required(VERSION 3.22)\nproject(divider C)\nfind_package(Stampede 1 REQUIRED)\n"
        "add_executable(divider divider.c)\ntarget_link_libraries(divider Stampede::library)\n"
        "target_compile_options(divider PRIVATE -std=c11 -pedantic-errors)\n");
    for (const Words& command :
         {Words{cmake(), "--install", build_tree(), "--prefix", "installed"},
          Words{cmake(), "-S", ".", "-B", "build", "-DCMAKE_PREFIX_PATH=" + (folder / "installed").string()},
          Words{cmake(), "--build", "build"}}) {
        const Outcome step = execute(command, folder.path());
        INFO(step.out << step.err);
        REQUIRE(step.status == 0);
    }
    const Outcome outcome = execute({folder / "build/divider"});
    CHECK(outcome.out == "5 V\n7.5 V\n");
    CHECK(outcome.err.empty());
    for (const char* hidden : {"_Z", "stampede_plugin"})
        CHECK_THAT(execute({"nm", "-Dj", "--defined-only", folder / "installed/lib/libstampede.so"}).out,
                   !ContainsSubstring(hidden));
}

TEST_CASE("an error has its file and line, and leaves the simulator as it was") {
    const Session wrong("t\nv1 a 0 1\nd1 a 0 missing\n");
    CHECK(wrong.loaded == STAMPEDE_REFUSED);
    CHECK(std::string(stampede_last_error(wrong.get())->file) == "a.cir");
    CHECK(stampede_last_error(wrong.get())->line == 3);
    CHECK(wrong.attempt("op").stored == nullptr);

    const Session session("t\n.param r=1k\nv1 a 0 2\nr1 a 0 {r}\nd1 0 a d\n.model d d\n");
    CHECK(stampede_last_error(session.get()) == nullptr);
    CHECK(stampede_set(session.get(), "r2", 1) == STAMPEDE_REFUSED);
    CHECK_THAT(session.error(), ContainsSubstring("no such parameter"));
    CHECK(stampede_last_error(session.get())->line == 0);
    CHECK(stampede_set(session.get(), "d1.area", -1) == STAMPEDE_REFUSED);
    CHECK(stampede_set(session.get(), "r", NAN) == STAMPEDE_REFUSED);
    CHECK(stampede_set_text(session.get(), "r", "2*q") == STAMPEDE_REFUSED);
    CHECK(stampede_set_option(session.get(), "method", "none") == STAMPEDE_REFUSED);
    CHECK(stampede_save(session.get(), "@d1[gm]") == STAMPEDE_REFUSED);
    CHECK(stampede_save(session.get(), "v(d1#rs)") == STAMPEDE_REFUSED);
    CHECK(stampede_load(session.get(), "missing.cir", nullptr) == STAMPEDE_REFUSED);
    CHECK(session.attempt("tran").status == STAMPEDE_REFUSED);
    CHECK(session.attempt("step").status == STAMPEDE_REFUSED);
    CHECK_THAT(session.run()["V1#branch"], WithinRel(-2e-3, 1e-6));
    stampede_vector part{};
    CHECK(stampede_find(session.run().stored.get(), 0, STAMPEDE_ANY_PLOT, "vdb(a)", &part) == 0);
}

TEST_CASE("a run that is cancelled keeps what it has, and the next is whole") {
    Session session("t\nv1 a 0 sin(0 1 1k)\nr1 a b 1k\nc1 b 0 1u\n.save v(b)\n");
    const bool by_result = GENERATE(false, true);
    session.on_progress = [&](double share) {
        if (share > 0 && !by_result) stampede_cancel(session.get());
        return share > 0 && by_result ? 0 : 1;
    };
    const auto cut = session.attempt("tran", {"stop", "1e4"});
    CHECK(cut.status == STAMPEDE_CANCELLED);
    CHECK((cut["time"] > 0 && cut["time"] < 1e4));
    CHECK(stampede_point_at(cut.stored.get(), 0)->failure != nullptr);
    session.on_progress = nullptr;
    CHECK(session.run("tran", {"stop", "1m"})["time"] == 1e-3);
}

TEST_CASE("one analysis brings the measurements that watch it, and no others") {
    const Session session("t\nv1 a 0 dc 1 ac 1\nr1 a b 1k\nc1 b 0 1u\n.tran 10u 1m uic\n.ac dec 9 1 "
                          "1k\n.meas ac low find vm(b) at=1\n"
                          ".meas tran top max v(b)\n.meas tran twice param='2*top'\n");
    const auto longer = session.run("tran", {"stop", "2m", "uic", "1"});
    CHECK_THAT(longer.measurement(0), WithinRel(1 - std::exp(-2), 1e-3));
    CHECK(longer.measurement(1) == 2 * longer.measurement(0));
    CHECK(stampede_measurement_at(session.run().stored.get(), 0, 0) == nullptr);
    CHECK_THAT(session.run(nullptr).measurement(1), WithinRel(1 - std::exp(-1), 1e-3));
}

TEST_CASE("an analysis can move a circuit to any point, and advance it in parts") {
    // The switch charges it with 0.5 ms towards 0.5 V for half the time, and it then decays with 1 ms.
    const Session session("t\nv1 a 0 1\nvc c 0 sin(0 1 500 0 0 -0.001)\ns1 a b c 0 s\nr1 b 0 1k\nc1 b 0 "
                          "1u\n.model s sw ron=1k roff=1e15\n");
    const auto found = session.run("shooting", {"period", "2m"});
    const double top = 0.5 * (1 - std::exp(-2)) / (1 - std::exp(-3)), start = top * std::exp(-1);
    CHECK_THAT(found.measurement(0), WithinRel(start, 1e-4));
    CHECK_THAT(found.measurement(1), WithinRel((0.5 - 0.5 * (top - start) + (top - start)) / 2, 1e-4));
    CHECK(found.measurement(2) == 2);
}

} // namespace stampede::test

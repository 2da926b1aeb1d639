// What the author of a plugin is told of the usual mistakes.
#include "plugins/libraries.hpp"

#include <stampede/dual.hpp>

using namespace stampede::test;

namespace {

std::string replaced(std::string text, const std::string& sound, const std::string& wrong) {
    REQUIRE(text.find(sound) != std::string::npos);
    return text.replace(text.find(sound), sound.size(), wrong);
}

} // namespace

TEST_CASE("A usual mistake in a model gets a short message that says what to write") {
    const std::string current = "s.current(plus, minus) += v / ohms;";
    const auto [sound, wrong, advice] = GENERATE_COPY(table<std::string, std::string, std::string>(
        {{current, "if (v > 0.0) " + current, "write select(condition, a, b)"},
         {current, "s.current(plus, minus, std::exp(v));", "without std::"},
         {current, "auto i = v / c.r; i += v / ohms; s.current(plus, minus, i);", "zero_like(v1, v2)"},
         {"Node<2> body", "Node<3> body", "numbered from 0"},
         {"#include <stampede/kernel.hpp>", "#include <stampede/stamp.hpp>",
          "needs #include <stampede/kernel.hpp>"},
         {"const char* terminals", "const char* pins",
          "needs a public `static constexpr const char* terminals"}}));
    const Scratch project;
    const auto example = source_tree() / "sdk/examples/thermistor";
    project.write("thermistor.cpp", replaced(read_file(example / "thermistor.cpp"), sound, wrong));
    project.write("CMakeLists.txt", read_file(example / "CMakeLists.txt"));
    run_tool({cmake(), "-S", ".", "-B", "build", "-DCMAKE_PREFIX_PATH=" + build_tree().string()},
             project.path());
    const Outcome built = execute({cmake(), "--build", "build"}, project.path());
    CAPTURE(wrong);
    CHECK(built.status != 0);
    CHECK_THAT(built.out + built.err, ContainsSubstring(advice) && ContainsSubstring("thermistor.cpp:"));
    CHECK(built.out.size() + built.err.size() < 4000);
}

TEST_CASE("log1p and softplus keep their digits, and have the right slopes") {
    using stampede::Dual;
    const double x = GENERATE(-200.0, -30.0, -0.7, -1e-20, 0.0, 1e-12, 1e-5, 0.3, 50.0, 1e4);
    CAPTURE(x);
    const Dual<2, 1> v{x, {1.0}};
    CHECK_THAT(softplus(v).value.values[0], WithinRel(x > 40 ? x : std::log1p(std::exp(x)), 1e-14));
    CHECK_THAT(softplus(v).slopes[0].values[0], WithinRel(1 / (1 + std::exp(-x)), 1e-14));
    if (x < -1) return;
    CHECK_THAT(log1p(v).value.values[0], WithinRel(std::log1p(x), 1e-14));
    CHECK_THAT(log1p(v).slopes[0].values[0], WithinRel(1 / (1 + x), 1e-14));
}

TEST_CASE("A sum takes terms of different voltages") {
    const stampede::Dual<2, 1> a{3.0, {1.0}};
    const stampede::Dual<2, 4> b{5.0, {1.0}};
    auto sum = zero_like(a, b);
    sum += a * a;
    sum -= 2.0 * b;
    sum += 1.0;
    sum *= b;
    CHECK(sum.value.values[1] == 0);
    CHECK(sum.slopes[0].values[1] == 30);
    CHECK(sum.slopes[1].values[1] == -10);
}

TEST_CASE("verify catches a faulty writer, and the loader an analysis without its function") {
    const Scratch folder;
    const auto compiled = [&](const std::string& name, const std::string& source) {
        run_tool({cxx_compiler(), "-std=c++20", "-shared", "-fPIC", "-I", sdk_headers(),
                  folder.write(name + ".cpp", source), "-o", folder / (name + ".so")});
        return run_stampede({"verify", folder / (name + ".so")});
    };
    const std::string writer = read_file(source_tree() / "sdk/examples/tsv/tsv.cpp");
    CHECK_THAT(compiled("silent", replaced(writer, "throw std::runtime_error", "note")).out,
               ContainsSubstring("FAILED  failure"));
    CHECK_THAT(compiled("adding", replaced(writer, "open(path())", "open(path(), std::ios::app)")).out,
               ContainsSubstring("should replace it"));

    const Outcome hollow = compiled("hollow", R"(#include <stampede/analysis.hpp>
        struct Hollow : stampede::IAnalysis {
            static constexpr stampede::About about{"hollow", "Has no function"};
            void run(const stampede::Run&) override {}
            template <class> static stampede_analysis make_table() { return {sizeof(stampede_analysis)}; }
        };
        STAMPEDE_PLUGIN(Hollow))");
    CHECK(hollow.status == 2);
    CHECK_THAT(hollow.err, ContainsSubstring("lacks a function"));
}

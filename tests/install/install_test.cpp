#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <sstream>

using namespace stampede::test;
namespace fs = std::filesystem;

namespace {

constexpr std::string_view quarter_source = R"(
#include <stampede/abi/controller.h>
static double spacing(void* self) { return 0.25; }
static void reset(void* self) {}
static double propose(void* self, const stampede_attempt* attempt) { return 0.25; }
static stampede_status create(const stampede_host* host, const stampede_value* values, void** self) {
    *self = (void*)host;
    return STAMPEDE_OK;
}
static const stampede_controller table = {sizeof table, spacing, reset, propose};
static const stampede_descriptor descriptor = {
    .size = sizeof descriptor, .abi_version = STAMPEDE_ABI_VERSION, .kind = STAMPEDE_CONTROLLER,
    .name = "quarter", .help = "Steps of 0.25 s", .table = &table, .create = create, .destroy = reset};
const stampede_descriptor* stampede_plugin(void) { return &descriptor; }
)";

std::string output_of(const Words& command, const fs::path& folder = {}, const Words& environment = {}) {
    const auto outcome = execute(command, folder, environment);
    INFO(outcome.out << outcome.err);
    REQUIRE(outcome.status == 0);
    return outcome.out;
}

/// Builds build/quarter.so in a project that gets the SDK by these lines of CMake.
void build_with_cmake(const Scratch& project, const std::string& get_sdk, const fs::path& prefix = {}) {
    project.write("CMakeLists.txt", "cmake_minimum_required(VERSION 3.22)\nproject(quarter C)\n" + get_sdk +
                                        "\nstampede_add_plugin(quarter quarter.c)\n");
    output_of({cmake(), "-S", ".", "-B", "build", "-DCMAKE_PREFIX_PATH=" + prefix.string()}, project.path());
    output_of({cmake(), "--build", "build"}, project.path());
}

void check_plugin_runs(const Scratch& project, const fs::path& stampede, const fs::path& plugins = "build") {
    project.write("rc.cir", "rc\nI1 0 a 1\nC1 a 0 1\n.tran 1 1 uic\n");
    output_of({stampede, "run", "rc.cir", "-o", "rc.raw", "--method", "euler", "--controller", "quarter"},
              project.path(), {"STAMPEDE_PLUGIN_PATH=" + plugins.string()});
    CHECK(read_raw(project / "rc.raw").at(0).sweep() == std::vector<double>{0, 0.25, 0.5, 0.75, 1});
}

} // namespace

TEST_CASE("An installation works after it is moved") {
    const Scratch project;
    project.write("quarter.c", quarter_source);
    const auto prefix = project / "moved";
    output_of({cmake(), "--install", build_tree(), "--prefix", project / "installed"});
    fs::rename(project / "installed", prefix);
    const auto stampede = prefix / "bin/stampede";

    CHECK_THAT(output_of({stampede, "plugins", "diode"}), ContainsSubstring(prefix.string()));
    CHECK_THAT(output_of({stampede, "run", prefix / "share/stampede/circuits/rectifier.yaml"}),
               ContainsSubstring("v(out)"));
    CHECK(fs::exists(prefix / "share/man/man1/stampede.1"));
    CHECK(execute({"grep", "-rF", source_tree(), prefix / "lib/cmake", prefix / "lib/pkgconfig"}).status ==
          1);

    build_with_cmake(project, "find_package(Stampede 1 REQUIRED)", prefix);
    check_plugin_runs(project, stampede);

    // Dropped into the installation, it needs no search path.
    output_of({"sh", "-c", R"("$0" -shared quarter.c $(pkg-config --cflags --libs stampede) \
                                   -o "$(pkg-config --variable=plugindir stampede)/quarter.so")",
               c_compiler()},
              project.path(), {"PKG_CONFIG_PATH=" + (prefix / "lib/pkgconfig").string()});
    check_plugin_runs(project, stampede, "");
}

TEST_CASE("The Debian package names its libraries and holds a program that works") {
    if (execute({"sh", "-c", "command -v dpkg-shlibdeps"}).status != 0) {
        WARN("dpkg-dev is not installed");
        return;
    }
    const Scratch folder;
    output_of({fs::path(cmake()).replace_filename("cpack"), "--config", build_tree() / "CPackConfig.cmake",
               "-B", folder.path()});
    CHECK_THAT(
        output_of({"sh", "-c", "dpkg-deb -x stampede_*.deb root && dpkg-deb -f stampede_*.deb Depends"},
                  folder.path()),
        ContainsSubstring("libklu") && ContainsSubstring("libyaml-cpp") && !ContainsSubstring("-dev"));
    CHECK_THAT(output_of({folder / "root/usr/bin/stampede", "run",
                          "root/usr/share/stampede/circuits/rectifier.yaml"},
                         folder.path()),
               ContainsSubstring("v(out)"));
}

TEST_CASE("A plugin builds against the build tree") {
    const Scratch project;
    project.write("quarter.c", quarter_source);
    build_with_cmake(project, "find_package(Stampede REQUIRED)", build_tree());
    check_plugin_runs(project, program());
}

TEST_CASE("FetchContent gives the SDK without the core") {
    const Scratch project;
    project.write("quarter.c", quarter_source);
    build_with_cmake(project, "include(FetchContent)\nFetchContent_Declare(stampede SOURCE_DIR \"" +
                                  source_tree().string() + "\")\nFetchContent_MakeAvailable(stampede)");
    CHECK_FALSE(fs::exists(project / "build/_deps/stampede-build/core"));
    CHECK_THAT(output_of({cmake(), "--build", "build", "--clean-first", "--verbose"}, project.path()),
               ContainsSubstring(" -O2 "));
    check_plugin_runs(project, program());
}

TEST_CASE("The SDK's headers go together") {
    std::string source;
    for (const auto& entry : fs::directory_iterator(sdk_headers() / "stampede"))
        if (entry.is_regular_file())
            source += "#include <stampede/" + entry.path().filename().string() + ">\n";
    const Scratch folder;
    output_of({cxx_compiler(), "-std=c++20", "-fsyntax-only", "-I", sdk_headers(),
               folder.write("all.cpp", source)});
}

TEST_CASE("Each plugin exports one symbol and needs nothing of the core") {
    int count = 0;
    for (const auto& entry : fs::recursive_directory_iterator(plugin_folder())) {
        if (entry.path().extension() != ".so") continue;
        CAPTURE(entry.path());
        ++count;
        CHECK(output_of({"nm", "-Dj", "--defined-only", entry.path()}) == "stampede_plugin\n");
        CHECK_THAT(output_of({"nm", "-Dj", "--undefined-only", entry.path()}),
                   !ContainsSubstring("stampede"));
        std::istringstream headers(output_of({"objdump", "-p", entry.path()}));
        for (std::string line; std::getline(headers, line);)
            if (line.find("NEEDED") != std::string::npos)
                CHECK_THAT(line, !ContainsSubstring("core") && !ContainsSubstring("stampede"));
    }
    CHECK(count > 0);
}

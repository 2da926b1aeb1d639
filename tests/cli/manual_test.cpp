// The manual and the gallery say what the program does.
#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <algorithm>
#include <sstream>

using namespace stampede::test;
namespace fs = std::filesystem;

namespace {

std::vector<fs::path> files_in(const fs::path& folder, std::string_view ending) {
    std::vector<fs::path> files;
    for (const auto& entry : fs::recursive_directory_iterator(source_tree() / folder))
        if (entry.path().extension() == ending) files.push_back(entry.path());
    return files;
}

std::vector<fs::path> pages() {
    auto files = files_in("docs", ".md");
    if (fs::exists(source_tree() / "README.md")) files.push_back(source_tree() / "README.md");
    return files;
}

/// Each piece of the text that lies between these two.
Words pieces(const std::string& text, const std::string& open, const std::string& close) {
    Words found;
    for (auto at = text.find(open); at != std::string::npos; at = text.find(open, at)) {
        at += open.size();
        found.push_back(text.substr(at, text.find(close, at) - at));
    }
    return found;
}

bool has(const std::string& text, std::string_view part) {
    return text.find(part) != std::string::npos;
}

/// The names by which links reach a page's headings.
Words anchors(const fs::path& page) {
    Words names;
    for (const auto& heading : pieces('\n' + read_file(page), "\n#", "\n")) {
        auto& name = names.emplace_back();
        for (const unsigned char c : heading.substr(heading.find(' ') + 1))
            if (std::isalnum(c) != 0 || c == '_' || c == '-' || c == ' ')
                name += static_cast<char>(c == ' ' ? '-' : std::tolower(c));
    }
    return names;
}

void check_clean(const Outcome& outcome) {
    INFO(outcome.err);
    CHECK(outcome.status == 0);
    CHECK_THAT(outcome.err, !ContainsSubstring("warning"));
}

} // namespace

TEST_CASE("Every circuit of the gallery runs without a warning") {
    const auto circuits = files_in("circuits", ".yaml");
    CHECK_FALSE(circuits.empty());
    for (const auto& circuit : circuits) {
        CAPTURE(circuit);
        const auto outcome = run_stampede({"run", circuit, "--threads", "1"});
        check_clean(outcome);
        CHECK_FALSE(outcome.out.empty());
    }
}

TEST_CASE("Every whole circuit in the manual runs without a warning") {
    int count = 0;
    for (const auto& page : pages()) {
        const std::string text = read_file(page);
        for (const std::string language : {"yaml", "spice"})
            for (const auto& block : pieces(text, "```" + language + "\n", "```")) {
                const bool whole = language == "yaml"
                                       ? has('\n' + block, "\ndevices:") && has('\n' + block, "\nanalyses:")
                                       : block.ends_with("\n.end\n");
                if (!whole) continue;
                CAPTURE(page, block);
                check_clean(language == "yaml" ? simulate_yaml(block) : simulate(block));
                ++count;
            }
    }
    CHECK(count >= 4);
}

TEST_CASE("The manual's commands on circuits of the gallery work") {
    const Scratch folder;
    fs::create_directory_symlink(source_tree() / "circuits", folder / "circuits");
    fs::create_directory(folder / "build");
    fs::create_directory_symlink(program().parent_path(), folder / "build/bin");
    int count = 0;
    for (const auto& page : pages())
        for (const auto& block : pieces(read_file(page), "```sh\n", "```")) {
            std::istringstream lines(block);
            for (std::string line; std::getline(lines, line);) {
                const bool is_ours = line.starts_with("stampede ") || line.starts_with("build/bin/stampede ");
                if (!is_ours || !has(line, " circuits/")) continue;
                const auto outcome =
                    execute({"sh", "-c", "PATH=$PWD/build/bin:$PATH; " + line}, folder.path());
                CAPTURE(page, line, outcome.err);
                CHECK(outcome.status == 0);
                ++count;
            }
        }
    CHECK(count >= 2);
}

TEST_CASE("The manual's links lead somewhere") {
    for (const auto& page : pages())
        for (const auto& link : pieces(read_file(page), "](", ")")) {
            if (link.empty() || link.find_first_of(" :&") != std::string::npos)
                continue; // code, or elsewhere
            CAPTURE(page, link);
            const auto mark = link.find('#');
            const auto target = mark == 0 ? page : page.parent_path() / link.substr(0, mark);
            CHECK(fs::exists(target));
            if (mark == std::string::npos || !fs::exists(target)) continue;
            const Words names = anchors(target);
            CHECK(std::count(names.begin(), names.end(), link.substr(mark + 1)) > 0);
        }
}

TEST_CASE("The manual and the manual page name every option") {
    std::string manual, man_page = read_file(source_tree() / "tools/packaging/stampede.1");
    std::erase(man_page, '\\');
    for (const auto& page : pages()) manual += read_file(page);
    for (const char* command : {"run", "check", "compare", "convert", "plugins", "schema", "new", "verify"})
        for (const auto& rest : pieces(run_stampede({command, "--help"}).out, "--", " ")) {
            const std::string option = "--" + rest.substr(0, rest.find_first_of("\n,;"));
            CAPTURE(command, option);
            CHECK(has(manual, option));
            CHECK(has(man_page, option));
        }
}

TEST_CASE("The reference is what the plugins declare") {
    INFO("cmake --build build --target reference rewrites it");
    const bool current =
        run_stampede({"plugins", "--markdown"}).out == read_file(source_tree() / "docs/reference.md");
    CHECK(current);
}

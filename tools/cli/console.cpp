#include "cli/console.hpp"

#include <stampede/draft/writers/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <system_error>
#include <unistd.h>

namespace stampede::core {
namespace {

bool put(std::FILE* stream, std::string_view text) {
    return std::fwrite(text.data(), 1, text.size(), stream) == text.size() && std::fflush(stream) == 0;
}

/// Messages quote the user's files, whose control characters must not reach a terminal.
std::string printable_lines(std::string_view text) {
    std::string lines;
    while (!text.empty()) {
        const auto line = text.substr(0, text.find('\n'));
        lines += printable(line) + '\n';
        text.remove_prefix(std::min(text.size(), line.size() + 1));
    }
    return lines;
}

} // namespace

void Console::print(std::string_view text) {
    const std::scoped_lock lock(mutex_);
    wipe_bar();
    // A reader that has had enough, such as `head`, is no failure.
    if (!put(stdout, text) && errno != EPIPE)
        throw SimulationError("cannot write to standard output: " + std::generic_category().message(errno));
}

void Console::say(std::string_view text) {
    const std::scoped_lock lock(mutex_);
    wipe_bar();
    put(stderr, printable_lines(text));
}

void Console::report(Severity severity, std::string_view text) {
    say(fmt::format("{}: {}", severity == Severity::note ? "note" : "warning", text));
}

void Console::error(std::string_view text) {
    say(fmt::format("error: {}", text));
}

void Console::progress(std::string_view what, double share) {
    constexpr int width = 30;
    constexpr double seconds_between_bars = 0.1;
    const std::scoped_lock lock(mutex_);
    const double now = seconds();
    if (now < next_bar_seconds_) return;
    next_bar_seconds_ = now + seconds_between_bars;
    if (isatty(STDERR_FILENO) == 0) return;

    share = share > 0 ? std::min(share, 1.0) : 0;
    std::string bar;
    for (int k = 0; k < width; ++k) bar += k + 0.5 < share * width ? "█" : "░";
    put(stderr, fmt::format("\r{} {} {:3.0f}%  {:.0f} s\033[K", shortened(printable(what), 30), bar,
                            100 * share, now));
    bar_shown_ = true;
}

double Console::seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

void Console::wipe_bar() {
    if (bar_shown_) put(stderr, "\r\033[K");
    bar_shown_ = false;
}

} // namespace stampede::core

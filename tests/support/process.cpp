#include "support/process.hpp"

#include "support/paths.hpp"

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

namespace stampede::test {
namespace {

/// A program that hangs fails its own test, not the whole suite.
constexpr unsigned most_seconds = 600;

void redirect(int stream, const std::filesystem::path& file, int flags) {
    const int opened = open(file.c_str(), flags, 0600);
    dup2(opened, stream);
    close(opened);
}

[[noreturn]] void become(Words& command, const std::filesystem::path& folder, Words& environment) {
    for (auto& setting : environment) putenv(setting.data());
    std::vector<char*> arguments;
    for (auto& word : command) arguments.push_back(word.data());
    arguments.push_back(nullptr);
    alarm(most_seconds);
    if (folder.empty() || chdir(folder.c_str()) == 0) execvp(arguments[0], arguments.data());
    std::perror(arguments[0]);
    _exit(127);
}

} // namespace

Process::Process(Words command, const std::filesystem::path& folder, Words environment) : id_(fork()) {
    if (id_ < 0) throw std::runtime_error("cannot start " + command.front());
    if (id_ > 0) return;
    redirect(STDIN_FILENO, "/dev/null", O_RDONLY);
    redirect(STDOUT_FILENO, streams_ / "out", O_WRONLY | O_CREAT);
    redirect(STDERR_FILENO, streams_ / "err", O_WRONLY | O_CREAT);
    unsetenv("STAMPEDE_PLUGIN_PATH");
    setenv("XDG_DATA_HOME", streams_.path().c_str(), 1);
    std::signal(SIGINT, SIG_DFL); // a shell's background job inherits it ignored
    become(command, folder, environment);
}

Process::~Process() {
    if (id_ == 0) return;
    send(SIGKILL);
    waitpid(id_, nullptr, 0);
}

void Process::send(int signal) const {
    if (id_ > 0) kill(id_, signal);
}

Outcome Process::wait() {
    int status = 0;
    waitpid(id_, &status, 0);
    id_ = 0;
    return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), streams_.read("out"),
            streams_.read("err")};
}

Outcome execute(Words command, const std::filesystem::path& folder, Words environment) {
    return Process(std::move(command), folder, std::move(environment)).wait();
}

Outcome run_stampede(Words arguments, const std::filesystem::path& folder, Words environment) {
    arguments.insert(arguments.begin(), program());
    return execute(std::move(arguments), folder, std::move(environment));
}

} // namespace stampede::test

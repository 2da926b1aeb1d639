#include "browser.hpp"

#include <csignal>
#include <sys/stat.h>
#include <unistd.h>

namespace stampede::test {

using Json = nlohmann::json;

Browser::Browser(const std::filesystem::path& page) {
    std::signal(SIGPIPE, SIG_IGN);
    for (const char* pipe : {"commands", "answers"}) mkfifo((folder_ / pipe).c_str(), 0600);
    const char* chosen = std::getenv("CHROMIUM");
    Words command{"sh",
                  "-c",
                  R"(exec "$@" 3<commands 4>answers)",
                  "sh",
                  chosen != nullptr ? chosen : "chromium",
                  "--headless",
                  "--remote-debugging-pipe",
                  "--user-data-dir=profile",
                  "--window-size=1200,1200",
                  "--disable-gpu",
                  "--disable-quic",
                  "--no-first-run",
                  "--disable-background-networking",
                  "--disable-component-update",
                  "--disable-sync",
                  "--host-resolver-rules=MAP * ~NOTFOUND"};
    if (geteuid() == 0) command.emplace_back("--no-sandbox"); // it does not start as root otherwise
    process_.emplace(command, folder_.path());
    commands_.open(folder_ / "commands");
    answers_.open(folder_ / "answers");

    const auto target = call("Target.createTarget", {{"url", "about:blank"}})["targetId"];
    session_ = call("Target.attachToTarget", {{"targetId", target}, {"flatten", true}})["sessionId"];
    for (const char* domain : {"Page", "Runtime", "Log", "Network"}) call(domain + std::string(".enable"));
    loaded_ = false;
    call("Page.navigate", {{"url", "file://" + page.string()}});
    while (!loaded_) receive();
}

Browser::~Browser() {
    commands_.close(); // which ends it
    process_->wait();
}

Json Browser::evaluate(const std::string& expression) {
    const auto answer =
        call("Runtime.evaluate",
             {{"expression", "new Promise(requestAnimationFrame).then(() => " + expression + ")"},
              {"awaitPromise", true},
              {"returnByValue", true}});
    if (answer.contains("exceptionDetails")) throw std::runtime_error(answer.dump());
    return answer["result"].value("value", Json());
}

void Browser::hover(const std::string& selector, double share) {
    mouse("mouseMoved", selector, share, "none");
}

void Browser::drag(const std::string& selector, double from, double to) {
    hover(selector, from);
    mouse("mousePressed", selector, from, "left");
    mouse("mouseMoved", selector, to, "left");
    mouse("mouseReleased", selector, to, "left");
}

void Browser::click(const std::string& selector, int count) {
    hover(selector, 0.5);
    for (const char* type : {"mousePressed", "mouseReleased"}) mouse(type, selector, 0.5, "left", count);
}

void Browser::mouse(const char* type, const std::string& selector, double share, const char* button,
                    int count) {
    const auto box =
        evaluate("document.querySelector(" + Json(selector).dump() + ").getBoundingClientRect().toJSON()");
    call("Input.dispatchMouseEvent",
         {{"type", type},
          {"button", button},
          {"clickCount", count},
          {"x", std::lerp(box["left"].get<double>(), box["right"].get<double>(), share)},
          {"y", (box["top"].get<double>() + box["bottom"].get<double>()) / 2}});
}

Json Browser::call(const std::string& method, const Json& parameters) {
    Json message{{"id", ++calls_}, {"method", method}, {"params", parameters}};
    if (!session_.empty()) message["sessionId"] = session_;
    commands_ << message << '\0' << std::flush;
    Json answer;
    while (answer.is_null() || answer.value("id", 0) != calls_) answer = receive();
    if (answer.contains("error")) throw std::runtime_error(answer.dump());
    return answer["result"];
}

Json Browser::receive() {
    std::string text;
    if (!std::getline(answers_, text, '\0'))
        throw std::runtime_error("Chromium has ended: " + process_->wait().err);
    auto message = Json::parse(text);
    const auto event = message.value("method", "");
    if (event == "Page.loadEventFired") loaded_ = true;
    if (event == "Runtime.exceptionThrown" || event == "Runtime.consoleAPICalled" ||
        event == "Log.entryAdded")
        complaints.push_back(text);
    if (event == "Network.requestWillBeSent") {
        const std::string address = message["params"]["request"]["url"];
        if (!address.starts_with("data:")) requests.push_back(address);
    }
    return message;
}

} // namespace stampede::test

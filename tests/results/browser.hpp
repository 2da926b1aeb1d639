#pragma once

#include "support/process.hpp"

#include <nlohmann/json.hpp>

#include <fstream>
#include <optional>

namespace stampede::test {

/// Headless Chromium, driven through the DevTools protocol over a pair of pipes. It can reach no network.
class Browser {
public:
    /// Returns once the page has loaded.
    explicit Browser(const std::filesystem::path& page);
    ~Browser();
    Browser(const Browser&) = delete;
    Browser& operator=(const Browser&) = delete;

    /// The value of a JavaScript expression, once the page has drawn.
    nlohmann::json evaluate(const std::string& expression);

    // The real mouse, at shares of the width of the first element that a CSS selector finds.
    void hover(const std::string& selector, double share);
    void drag(const std::string& selector, double from, double to);
    void click(const std::string& selector, int count = 1);

    Words complaints; ///< exceptions, and whatever reached the console
    Words requests;   ///< the addresses asked for, but for data: ones

private:
    nlohmann::json call(const std::string& method,
                        const nlohmann::json& parameters = nlohmann::json::object());
    nlohmann::json receive();
    void mouse(const char* type, const std::string& selector, double share, const char* button,
               int count = 1);

    Scratch folder_;
    std::optional<Process> process_;
    std::ofstream commands_;
    std::ifstream answers_;
    std::string session_;
    int calls_ = 0;
    bool loaded_ = false;
};

} // namespace stampede::test

// A simulator of the C API, as a test uses it.
#pragma once

#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <stampede/library.h>

#include <functional>
#include <memory>

namespace stampede::test {

class Session {
public:
    struct Results {
        stampede_status status;
        std::unique_ptr<stampede_results, void (*)(stampede_results*)> stored;

        /// Its last value.
        double operator[](const char* name) const {
            stampede_vector found{};
            REQUIRE(stampede_find(stored.get(), 0, STAMPEDE_ANY_PLOT, name, &found) == 1);
            return found.values[(found.count - 1) * found.stride];
        }
        [[nodiscard]] double measurement(uint32_t k) const {
            REQUIRE(stampede_measurement_at(stored.get(), 0, k) != nullptr);
            return stampede_measurement_at(stored.get(), 0, k)->value;
        }
    };

    explicit Session(const std::string& spice) : simulator_(nullptr, stampede_destroy) {
        const std::string fixtures = build_tree() / "tests/library/fixtures";
        const char* folder = fixtures.c_str();
        const auto listen = [](const stampede_event* event) -> uint32_t {
            auto& self = *static_cast<Session*>(event->context);
            if (event->kind != STAMPEDE_PROGRESS) self.heard.emplace_back(event->text);
            return event->kind == STAMPEDE_PROGRESS && self.on_progress ? self.on_progress(event->share) : 1;
        };
        const stampede_setup setup{sizeof setup, 0, 1, 1, &folder, listen, this};
        simulator_.reset(stampede_create(&setup));
        loaded = stampede_load(get(), "a.cir", spice.c_str());
    }
    Session(const Session&) = delete;
    Session& operator=(const Session&) = delete;

    [[nodiscard]] stampede_simulator* get() const { return simulator_.get(); }
    [[nodiscard]] std::string error() const {
        return stampede_last_error(get()) != nullptr ? stampede_last_error(get())->text : "";
    }
    void set(const char* key, double value) const {
        const stampede_status status = stampede_set(get(), key, value);
        INFO(error());
        REQUIRE(status == STAMPEDE_OK);
    }
    Results attempt(const char* analysis, std::vector<const char*> settings = {}) const {
        settings.push_back(nullptr);
        stampede_results* stored = nullptr;
        const stampede_status status = stampede_simulate(get(), analysis, settings.data(), &stored);
        return {status, {stored, stampede_release}};
    }
    Results run(const char* analysis = "op", std::vector<const char*> settings = {}) const {
        Results results = attempt(analysis, std::move(settings));
        INFO(error());
        REQUIRE(results.status == STAMPEDE_OK);
        return results;
    }

    stampede_status loaded;
    Words heard;
    std::function<uint32_t(double share)> on_progress;

private:
    std::unique_ptr<stampede_simulator, void (*)(stampede_simulator*)> simulator_;
};

} // namespace stampede::test

// Values as they travel between machines and to the journal, in this machine's byte order.
#pragma once

#include "support/diagnostics.hpp"

#include <cstring>
#include <string>
#include <type_traits>

namespace stampede::core {

template <class Plain>
requires std::is_arithmetic_v<Plain> || std::is_enum_v<Plain>
void put(std::string& bytes, Plain value) {
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

inline void put(std::string& bytes, std::string_view text) {
    put(bytes, std::uint64_t{text.size()});
    bytes += text;
}

template <class... Values>
void put_all(std::string& bytes, const Values&... values) {
    (put(bytes, values), ...);
}

class ByteReader {
public:
    explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

    [[nodiscard]] std::string_view rest() const { return rest_; }

    std::string_view take(std::size_t size) {
        if (size > rest_.size()) throw SimulationError("a stored result is damaged");
        const std::string_view taken = rest_.substr(0, size);
        rest_.remove_prefix(size);
        return taken;
    }
    template <class Value>
    Value get() {
        if constexpr (std::is_same_v<Value, std::string>) {
            return std::string(take(get<std::uint64_t>()));
        } else {
            Value value{};
            std::memcpy(&value, take(sizeof value).data(), sizeof value);
            return value;
        }
    }
    template <class... Values>
    void get_all(Values&... values) {
        ((values = get<Values>()), ...);
    }

private:
    std::string_view rest_;
};

} // namespace stampede::core

#pragma once

#include "abi/expression.h"
#include "abi/plugin.h"

#include <limits>
#include <span>
#include <string_view>
#include <type_traits>
#include <vector>

namespace stampede {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

using Numbers = std::span<const double>;
using Names = std::span<const char* const>;
using Terms = std::span<const stampede_term>;

/// What a plugin has declared, and the values now in force.
struct ParameterTable {
    std::vector<stampede_parameter> declarations;
    const stampede_value* values = nullptr;
};

/// A member of a plugin that both declares a parameter and reads as its value:
///
///     Parameter<double> is = real("is", 1e-14, "A", "saturation current").above(0);
template <class Value>
class Parameter {
public:
    Parameter(ParameterTable& table, const stampede_parameter& declaration)
        : table_(&table), index_(table.declarations.size()) {
        table.declarations.push_back(declaration);
    }

    Value operator*() const {
        const stampede_value& value = table_->values[index_];
        if constexpr (std::is_arithmetic_v<Value>) return static_cast<Value>(value.number);
        if constexpr (std::is_same_v<Value, std::string_view>) return value.text;
        if constexpr (std::is_same_v<Value, Numbers>)
            return value.count ? Numbers(value.numbers, value.count) : Numbers();
        if constexpr (std::is_same_v<Value, Names>)
            return value.count ? Names(value.names, value.count) : Names();
        if constexpr (std::is_same_v<Value, Terms>)
            return value.given ? Terms(value.expression->terms, value.expression->term_count) : Terms();
    }
    operator Value() const { return **this; }
    [[nodiscard]] bool given() const { return table_->values[index_].given != 0; }
    [[nodiscard]] Value given_or(Value otherwise) const { return given() ? **this : otherwise; }

    Parameter between(double minimum, double maximum) {
        declaration().minimum = minimum;
        declaration().maximum = maximum;
        return *this;
    }
    Parameter at_least(double minimum) { return between(minimum, infinity); }
    Parameter above(double minimum, double maximum = infinity) {
        return between(minimum, maximum).flagged(STAMPEDE_ABOVE_MINIMUM);
    }
    Parameter required() { return flagged(STAMPEDE_REQUIRED); }
    /// The plugin works out the value when it is not given.
    Parameter derived() { return flagged(STAMPEDE_NO_DEFAULT); }
    /// Accepted in silence: it has no electrical meaning.
    Parameter no_effect() { return flagged(STAMPEDE_NO_EFFECT); }
    /// Accepted with a warning: it would change the answer, but is ignored.
    Parameter unsupported() { return flagged(STAMPEDE_UNSUPPORTED); }
    /// An analysis's own choice of a method, controller, partitioner or solver, which the host applies.
    Parameter chooses() { return flagged(STAMPEDE_CHOOSES); }
    /// Other names, separated by spaces.
    Parameter alias(const char* names) {
        declaration().aliases = names;
        return *this;
    }
    /// The choices of a text, or the names of a list's positions, separated by spaces.
    Parameter words(const char* list) {
        declaration().words = list;
        return *this;
    }

private:
    stampede_parameter& declaration() { return table_->declarations[index_]; }
    Parameter flagged(uint32_t flag) {
        declaration().flags |= flag;
        return *this;
    }

    ParameterTable* table_;
    std::size_t index_;
};

} // namespace stampede

#include "support/text.hpp"

#include <algorithm>
#include <numeric>

namespace stampede::core {
namespace {

/// Edits needed to turn one text into the other; swapping two neighbours is one.
std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> older(b.size() + 1), old(b.size() + 1), row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (std::size_t i = 1; i <= a.size(); ++i) {
        older.swap(old);
        old.swap(row);
        row[0] = i;
        for (std::size_t k = 1; k <= b.size(); ++k) {
            row[k] = std::min({old[k] + 1, row[k - 1] + 1, old[k - 1] + (a[i - 1] == b[k - 1] ? 0 : 1)});
            if (i > 1 && k > 1 && a[i - 1] == b[k - 2] && a[i - 2] == b[k - 1])
                row[k] = std::min(row[k], older[k - 2] + 1);
        }
    }
    return row.back();
}

} // namespace

std::string lower(std::string_view text) {
    std::string result(text);
    for (char& c : result)
        if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
    return result;
}

std::vector<std::string_view> words(const char* list) {
    std::vector<std::string_view> result;
    for (std::string_view rest = list != nullptr ? list : ""; !rest.empty();) {
        const std::size_t end = std::min(rest.find(' '), rest.size());
        if (end > 0) result.push_back(rest.substr(0, end));
        rest.remove_prefix(std::min(end + 1, rest.size()));
    }
    return result;
}

bool has_word(const char* list, std::string_view word) {
    if (list == nullptr || word.empty()) return false;
    const std::string_view text = list;
    for (std::size_t at = text.find(word); at != std::string_view::npos; at = text.find(word, at + 1)) {
        const std::size_t end = at + word.size();
        if ((at == 0 || text[at - 1] == ' ') && (end == text.size() || text[end] == ' ')) return true;
    }
    return false;
}

std::string suggestion(std::string_view wrong, std::span<const std::string> candidates) {
    constexpr std::size_t longest_name = 200;
    if (wrong.size() > longest_name) return {};
    const std::string* nearest = nullptr;
    std::size_t least = 2 + (wrong.size() + 1) / 3;
    for (const auto& candidate : candidates) {
        if (std::max(candidate.size(), wrong.size()) - std::min(candidate.size(), wrong.size()) >= least)
            continue;
        const std::size_t distance = edit_distance(wrong, candidate);
        if (distance < least) {
            least = distance;
            nearest = &candidate;
        }
    }
    return nearest != nullptr ? "; did you mean '" + *nearest + "'?" : std::string();
}

std::string listed(std::span<const std::string> names, std::size_t most) {
    std::string result;
    const std::size_t shown = std::min(names.size(), most);
    for (std::size_t i = 0; i < shown; ++i) {
        if (i > 0) result += i + 1 == names.size() ? " and " : ", ";
        result += names[i];
    }
    if (shown < names.size()) result += " and " + std::to_string(names.size() - shown) + " more";
    return result;
}

} // namespace stampede::core

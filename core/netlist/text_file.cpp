#include "netlist/text_file.hpp"

#include "netlist/limits.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>

namespace stampede::core::netlist {
namespace {

namespace fs = std::filesystem;

/// Bytes 0x80 to 0x9f; the others are Latin-1's, and so Unicode's.
constexpr std::u16string_view windows_1252 =
    u"\u20ac?\u201a\u0192\u201e\u2026\u2020\u2021\u02c6\u2030\u0160\u2039\u0152?\u017d?"
    u"?\u2018\u2019\u201c\u201d\u2022\u2013\u2014\u02dc\u2122\u0161\u203a\u0153?\u017e\u0178";

/// Writes characters as UTF-8, in their plain form.
class PlainText {
public:
    void add(char32_t c) {
        const bool after_return = after_return_;
        after_return_ = c == '\r';
        switch (c) {
        case '\n':
            if (!after_return) text += '\n';
            return;
        case '\r': text += '\n'; return;
        case 0x1a: // the end-of-file mark of DOS
        case 0x200b:
        case 0xfeff: return;
        case 0xa0:
        case 0x2007:
        case 0x2009:
        case 0x202f: text += ' '; return;
        case 0x2013:
        case 0x2212: text += '-'; return;
        case 0x2018:
        case 0x2019: text += '\''; return;
        case 0x201c:
        case 0x201d: text += '"'; return;
        case 0x3bc: encode(0xb5); return;
        default: encode(c);
        }
    }

    std::string text;

private:
    void encode(char32_t c) {
        constexpr std::array<char32_t, 4> lead{0, 0xc0, 0xe0, 0xf0};
        const unsigned followers = (c >= 0x80 ? 1 : 0) + (c >= 0x800 ? 1 : 0) + (c >= 0x10000 ? 1 : 0);
        text += static_cast<char>(lead[followers] | c >> (6 * followers));
        for (unsigned k = followers; k-- > 0;) text += static_cast<char>(0x80 | (c >> (6 * k) & 0x3f));
    }

    bool after_return_ = false;
};

char32_t byte_at(std::string_view bytes, std::size_t at) {
    return static_cast<unsigned char>(bytes[at]);
}

/// Takes one character of UTF-8, or else one byte of Windows-1252: files pasted together mix the two.
char32_t take_character(std::string_view& bytes) {
    const char32_t first = byte_at(bytes, 0);
    std::size_t length = 0;
    if (first >= 0xc2 && first < 0xf5) length = 2 + (first >= 0xe0 ? 1 : 0) + (first >= 0xf0 ? 1 : 0);
    bool valid = length > 0 && length <= bytes.size();
    char32_t c = first & (0x7fU >> length);
    for (std::size_t k = 1; valid && k < length; ++k) {
        valid = (byte_at(bytes, k) & 0xc0) == 0x80;
        c = c << 6 | (byte_at(bytes, k) & 0x3f);
    }
    valid = valid && c >= 0x80;
    bytes.remove_prefix(valid ? length : 1);
    if (valid) return c;
    return first >= 0x80 && first < 0xa0 ? windows_1252[first - 0x80] : first;
}

std::string from_utf16(std::string_view bytes, bool big_endian) {
    const auto unit = [&](std::size_t at) {
        return byte_at(bytes, at + (big_endian ? 0 : 1)) << 8 | byte_at(bytes, at + (big_endian ? 1 : 0));
    };
    PlainText plain;
    for (std::size_t at = 0; at + 1 < bytes.size(); at += 2) {
        char32_t c = unit(at);
        if ((c & 0xfc00) == 0xd800 && at + 3 < bytes.size() && (unit(at + 2) & 0xfc00) == 0xdc00) {
            at += 2;
            c = 0x10000 + ((c & 0x3ff) << 10 | (unit(at) & 0x3ff));
        }
        plain.add((c & 0xfff800) == 0xd800 ? U'?' : c);
    }
    return std::move(plain.text);
}

/// Without a mark, UTF-16 shows in the zero high bytes of its ASCII characters.
bool looks_like_utf16(std::string_view bytes, std::size_t high_byte) {
    const std::string_view sample = bytes.substr(0, 4096);
    std::size_t zeros = 0;
    for (std::size_t at = high_byte; at < sample.size(); at += 2) zeros += sample[at] == '\0' ? 1 : 0;
    return 4 * zeros > sample.size();
}

std::string to_utf8(std::string bytes) {
    if (bytes.starts_with("\xfe\xff")) return from_utf16(bytes, true);
    if (bytes.starts_with("\xff\xfe") || looks_like_utf16(bytes, 1)) return from_utf16(bytes, false);
    if (looks_like_utf16(bytes, 0)) return from_utf16(bytes, true);
    const auto is_plain = [](unsigned char c) { return c < 0x80 && c != '\r' && c != 0x1a; };
    if (std::all_of(bytes.begin(), bytes.end(), is_plain)) return bytes;
    PlainText plain;
    plain.text.reserve(bytes.size());
    for (std::string_view rest = bytes; !rest.empty();) plain.add(take_character(rest));
    return std::move(plain.text);
}

std::vector<std::string> names_in(const fs::path& folder) {
    std::vector<std::string> names;
    std::error_code error;
    for (fs::directory_iterator entry(folder.empty() ? "." : folder, error), end; !error && entry != end;
         entry.increment(error))
        names.push_back(entry->path().filename());
    std::sort(names.begin(), names.end());
    return names;
}

} // namespace

std::string decode_text(std::string bytes, const Location& file) {
    std::string text = to_utf8(std::move(bytes));
    while (text.ends_with('\0')) text.pop_back();
    if (text.find('\0') != std::string::npos)
        throw InputError(file,
                         "this is not text in UTF-8, UTF-16, Latin-1 or Windows-1252: it holds zero bytes");
    return text;
}

std::string read_text_file(const fs::path& file, const Location& where) {
    const std::string name = file.string();
    const auto refuse = [&](std::string_view why) {
        return InputError(where, fmt::format("cannot read '{}': {}", name, why));
    };
    const std::string too_large =
        fmt::format("it is larger than the limit of {} MiB", limits::file_bytes >> 20);
    std::error_code error;
    const fs::file_status status = fs::status(file, error);
    if (status.type() == fs::file_type::not_found)
        throw refuse("there is no such file" +
                     suggestion(file.filename().string(), names_in(file.parent_path())));
    if (fs::is_directory(status)) throw refuse("it is a folder");
    // The circuit itself may come through a pipe.
    const bool is_regular = fs::is_regular_file(status);
    if (!error && !is_regular && !(fs::is_fifo(status) && where.file == nullptr))
        throw refuse("it is not a file");
    const std::size_t size = is_regular ? fs::file_size(file, error) : 0;
    if (error) throw refuse(error.message());
    if (size > limits::file_bytes) throw refuse(too_large);

    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream(std::fopen(name.c_str(), "rb"), std::fclose);
    if (!stream) throw refuse(std::generic_category().message(errno));
    std::string bytes;
    bytes.reserve(size);
    std::array<char, 16384> block{};
    while (const std::size_t count = std::fread(block.data(), 1, block.size(), stream.get())) {
        if (bytes.size() + count > limits::file_bytes) throw refuse(too_large);
        bytes.append(block.data(), count);
    }
    if (std::ferror(stream.get()) != 0) throw refuse(std::generic_category().message(errno));
    return decode_text(std::move(bytes), Location{&name});
}

fs::path find_file(std::string_view written, const Location& where) {
    constexpr std::size_t longest_path = 4096;
    if (written.empty() || written.size() > longest_path)
        throw InputError(where, "expected the name of a file");
    std::string name(written);
    std::replace(name.begin(), name.end(), '\\', '/');
    fs::path found = where.file != nullptr ? fs::path(*where.file).parent_path() : fs::path();
    std::error_code error;
    for (const fs::path& part : fs::path(name)) {
        fs::path next = found / part;
        if (!fs::exists(next, error))
            for (const std::string& other : names_in(found))
                if (lower(other) == lower(part.string())) next = found / other;
        found = std::move(next);
    }
    return found;
}

} // namespace stampede::core::netlist

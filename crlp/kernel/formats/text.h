// A window that moves over a text of any length.
#pragma once

#include <cstring>
#include <functional>
#include <string>
#include <string_view>

#include "../arithmetic/growing.h"

namespace crlp {

using Word = std::string_view;

// Appends the next piece of the text to its argument; false at the end.
using Pieces = std::function<bool(Growing<char> &)>;
// Starts the text again from its first byte. It is UTF-8, with LF line ends.
using Source = std::function<Pieces()>;

inline char lower(char c) { return c >= 'A' && c <= 'Z' ? char(c + 32) : c; }
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_blank(char c) { return c == ' ' || c == '\t'; }
inline bool is_space(char c) { return is_blank(c) || c == '\n'; }

// These three ignore the case of `word`; `key` is in lower case.
inline bool begins(Word word, Word key) {
    return word.size() >= key.size() && std::equal(key.begin(), key.end(), word.begin(),
                                                   [](char k, char c) { return k == lower(c); });
}
inline bool spells(Word word, Word key) { return word.size() == key.size() && begins(word, key); }
inline bool spells(Word word, std::initializer_list<Word> keys) {
    return std::any_of(keys.begin(), keys.end(), [&](Word key) { return spells(word, key); });
}

// Turns CR, and any CRs with the LF after them, into LF. Returns the new size.
inline size_t unify_line_ends(char *text, size_t size) {
    char *out = text;
    for (const char *p = text, *end = text + size; p < end;) {
        const char *run = std::char_traits<char>::find(p, size_t(end - p), '\r');
        const size_t plain = size_t((run ? run : end) - p);
        std::memmove(out, p, plain);
        out += plain, p += plain;
        for (run = p; p < end && *p == '\r';)
            ++p;
        if (p == end || *p != '\n')
            out = std::fill_n(out, p - run, '\n');
    }
    return size_t(out - text);
}

class Text {
  public:
    static constexpr size_t padding = 64; // zeros after `end`, which a scan may run into

    const char *at = nullptr, *end = nullptr;
    u64 line = 1;

    explicit Text(const Source &source) : pieces_(source()) { refill(); }

    size_t left() const { return size_t(end - at); }
    bool exhausted() const { return exhausted_; } // nothing follows `end`
    u64 offset() const { return dropped_ + u64(at - bytes_.data()); }

    // Drops what is before `at`, which invalidates all pointers, and at least doubles what is left.
    // Scanning a long word again after each refill therefore takes linear time.
    [[gnu::noinline]] void refill() {
        const size_t kept = left();
        if (at && at != bytes_.data()) {
            dropped_ = offset();
            std::memmove(bytes_.data(), at, kept);
        }
        bytes_.truncate(kept);
        while (!exhausted_ && bytes_.size() <= 2 * kept)
            exhausted_ = !pieces_(bytes_);
        const size_t size = bytes_.size();
        std::memset(bytes_.extend(padding), 0, padding);
        at = bytes_.data(), end = at + size;
    }

    // The next `count` bytes, or all that there are.
    Word ahead(size_t count) {
        while (left() < count && !exhausted_)
            refill();
        return {at, std::min(count, left())};
    }

    // Moves to the end of the line, without holding the line in memory.
    void skip_line() {
        while (!ahead(1).empty()) {
            const void *found = std::memchr(at, '\n', left());
            at = found ? static_cast<const char *>(found) : end;
            if (found)
                return;
        }
    }

    // Moves to the start of the next line that is not blank, or of the last in the window.
    void skip_blank_lines() {
        const char *start = at;
        u64 count = 0;
        for (const char *p = at; is_space(*p); ++p)
            if (*p == '\n')
                start = p + 1, ++count;
        at = start, line += count;
    }

    void skip_to(u64 target) {
        while (offset() < target && !ahead(1).empty()) {
            const char *stop = at + std::min<u64>(left(), target - offset());
            line += u64(std::count(at, stop, '\n'));
            at = stop;
        }
    }

    // The line around `place`, as far as the window still holds it, or a part of a long one.
    Word around(const char *place) const {
        const char *first = place, *last = place;
        while (first > bytes_.data() && first[-1] != '\n' && place - first < 50)
            --first;
        while (last < end && *last != '\n' && last - first < 100)
            ++last;
        while (first < last && is_blank(*first))
            ++first;
        return {first, size_t(last - first)};
    }

  private:
    Pieces pieces_;
    Growing<char> bytes_;
    u64 dropped_ = 0;
    bool exhausted_ = false;
};

} // namespace crlp

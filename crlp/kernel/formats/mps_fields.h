// Cuts the lines of an MPS file into fields.
#pragma once

#include "draft.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace crlp {

struct Marks {
    u64 blanks = 0, newlines = 0; // bit k stands for byte k
};

inline Marks mark_64_bytes(const char *bytes) {
    Marks marks;
#ifdef __SSE2__
    for (int k = 0; k < 64; k += 16) {
        const __m128i block = _mm_loadu_si128(reinterpret_cast<const __m128i *>(bytes + k));
        const auto where = [&](char c) { return _mm_cmpeq_epi8(block, _mm_set1_epi8(c)); };
        marks.blanks |= u64(_mm_movemask_epi8(_mm_or_si128(where(' '), where('\t')))) << k;
        marks.newlines |= u64(_mm_movemask_epi8(where('\n'))) << k;
    }
#else
    for (int k = 0; k < 64 && !marks.newlines; ++k) {
        marks.blanks |= u64{is_blank(bytes[k])} << k;
        marks.newlines |= u64{bytes[k] == '\n'} << k;
    }
#endif
    return marks;
}

class Fields {
  public:
    static constexpr u32 most = 7; // more than any line needs; further ones are left out

    Word line;
    Word margin; // what follows the last field of the fixed format
    u64 number = 0;
    u32 count = 0;

    explicit Fields(Text &text) : text_(text) {}

    Word operator[](u32 k) const { return words_[k]; }
    size_t indent() const { return size_t(words_[0].data() - line.data()); }
    Word shown() const {
        return line.substr(indent(), line.find_last_not_of(" \t") + 1 - indent());
    }

    // Moves to the next line that is not blank; false at the end.
    bool next() {
        do {
            number = text_.line;
            const Marks marks = mark_64_bytes(text_.at);
            if (marks.newlines) {
                line = {text_.at, size_t(__builtin_ctzll(marks.newlines))};
                text_.at += line.size() + 1;
                cut_short(~marks.blanks & ((u64{1} << line.size()) - 1));
            } else if (!cut_long()) {
                return false;
            }
            ++text_.line;
            if (!count)
                text_.skip_blank_lines();
        } while (!count);
        return true;
    }

    // Cuts the line again at the columns of the fixed format, in which names may hold spaces.
    // False if something stands between the fields.
    bool cut_fixed() {
        static constexpr size_t fields[][2] = {{1, 3},   {4, 12},  {14, 22},
                                               {24, 36}, {39, 47}, {49, 61}};
        size_t column = 0, at = 0;
        const auto until = [&](size_t last) { // columns count letters, not bytes
            const size_t first = at;
            for (; at < line.size() && column < last; ++column)
                while (++at < line.size() && (line[at] & 0xc0) == 0x80)
                    ;
            Word part = line.substr(first, at - first);
            part.remove_prefix(std::min(part.find_first_not_of(" \t"), part.size()));
            return part.substr(0, part.find_last_not_of(" \t") + 1);
        };
        count = 0, margin = {};
        for (const auto &[first, last] : fields) {
            const Word gap = until(first), field = until(last);
            if (!gap.empty())
                return gap[0] == '$' || gap[0] == '*';
            if (!field.empty())
                words_[count++] = field;
            if (count > 2 && (words_[count - 1][0] == '$' || words_[count - 1][0] == '*'))
                return true;
        }
        const bool is_apart = until(last_column + 1).empty();
        margin = until(Word::npos);
        return is_apart;
    }

  private:
    static constexpr size_t last_column = 61, long_line = 1 << 16;

    void cut_short(u64 letters) {
        u64 firsts = letters & ~(letters << 1), ends = ~letters & (letters << 1);
        for (count = 0; firsts && count < most; firsts &= firsts - 1, ends &= ends - 1) {
            const int first = __builtin_ctzll(firsts);
            words_[count++] = {line.data() + first, size_t(__builtin_ctzll(ends) - first)};
        }
    }

    bool cut_long() {
        const void *newline = std::memchr(text_.at, '\n', text_.left());
        if (!newline) {
            if (text_.ahead(long_line).empty())
                return false;
            newline = std::memchr(text_.at, '\n', text_.left());
        }
        if (newline) {
            line = {text_.at, size_t(static_cast<const char *>(newline) - text_.at)};
            text_.at += line.size() + 1;
        } else {
            condense();
        }
        count = 0;
        u64 carry = 0;
        const char *first = nullptr;
        for (size_t base = 0; base <= line.size(); base += 64) {
            const char *block = line.data() + base;
            u64 letters = ~mark_64_bytes(block).blanks;
            if (line.size() - base < 64)
                letters &= (u64{1} << (line.size() - base)) - 1;
            for (u64 edges = letters ^ (letters << 1 | carry); edges; edges &= edges - 1) {
                const char *edge = block + __builtin_ctzll(edges);
                if (first && count < most)
                    words_[count++] = {first, size_t(edge - first)};
                first = first ? nullptr : edge;
            }
            carry = letters >> 63;
        }
        return true;
    }

    // Copies a line that is the last or enormous, without most of its blanks and comments.
    [[gnu::noinline]] void condense() {
        copy_.clear();
        size_t run = 0, words = 0;
        for (bool blank = true, comment = false; !text_.ahead(1).empty();) {
            const char c = *text_.at++;
            if (c == '\n')
                break;
            if (is_blank(c) != blank)
                blank = !blank, run = 0, words += !blank, comment = c == '$' || c == '*';
            if (words > most || (comment && run > long_line)) {
                text_.skip_line();
                text_.at += text_.left() > 0;
                break;
            }
            if (++run < 64 || !blank)
                copy_ += c;
        }
        const size_t size = copy_.size();
        line = {copy_.append(Text::padding, '\0').data(), size};
    }

    Text &text_;
    Word words_[most];
    std::string copy_;
};

} // namespace crlp

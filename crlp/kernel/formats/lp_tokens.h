// Cuts an LP file into tokens.
#pragma once

#include <array>

#include "comments.h"
#include "dialect.h"
#include "rounding.h"

namespace crlp::lp {

enum class Kind { name, label, number, plus, minus, less, greater, equal, arrow, symbol, end };

// What surrounds a token. Where a word could be a keyword or a name, this decides.
struct Gap {
    u64 line = 0;
    u32 indent = none; // the blanks before the token, if it is the first of its line
    bool spaced = false;

    bool new_line() const { return indent != none; }
};

// The current token, and the gap and the byte that follow it.
class Tokens {
  public:
    Kind kind = Kind::end;
    Word word;
    double value = 0;
    Gap before, after;
    bool joins_rows = false; // our_range was passed
    double commented_constant = 0;
    LongNumbers long_numbers;

    Tokens(Text &text, Comments &comments, const Dialect &dialect, u32 indent)
        : text_(text), comments_(comments), dialect_(dialect) {
        after = {text.line, indent, true};
        next();
    }

    bool is_sign() const { return kind == Kind::plus || kind == Kind::minus; }
    bool is_comparison() const { return kind >= Kind::less && kind <= Kind::equal; }

    // The first byte of the next token if that is on this line, or else a line end.
    char following() const { return after.new_line() || !text_.left() ? '\n' : *text_.at; }
    bool is_last() const { return !text_.left(); }

    // Whether the next token is on this line and starts with `key`, or is `key`.
    bool followed_by_start(Word key) { return following() != '\n' && begins(ahead(32), key); }
    bool followed_by(Word key) {
        if (!followed_by_start(key))
            return false;
        const char next = text_.at[key.size()];
        return is_space(next) || next == '\\' || next == ':' || !next;
    }
    bool followed_by_comparison() {
        const char c = following();
        return c == '<' || c == '>' || c == '=' ||
               (c == '\xe2' && is_unicode_sign(ahead(3).data()));
    }

    // The user's text around the token.
    Word shown() const { return word.data() == saved_.data() ? word : text_.around(word.data()); }

    // At a sign, the commonest way on is [number] name, set off by blanks and on the same line.
    // If so, this moves to the name without a token for the number.
    bool to_plain_term(double &factor) {
        const char *p = text_.at;
        double size = 1;
        if (after.new_line() || text_.left() < Text::padding)
            return false;
        if (is_digit(*p)) {
            p = scan_number(p, size);
            if (*p++ != ' ' || std::isinf(size) || (text_.at[0] == '0' && is_digit(text_.at[1])))
                return false;
        } else if (!after.spaced) {
            return false;
        }
        const char *end = p;
        while (!stops[*end & 255])
            ++end;
        if (lower(*p) < 'a' || lower(*p) > 'z' || !is_space(*end) || text_.end - end < 4)
            return false;
        if (p > text_.at)
            long_numbers.notice({text_.at, size_t(p - 1 - text_.at)}, size, after.line);
        factor = kind == Kind::minus ? -size : size;
        before.indent = none, before.spaced = true, before.line = after.line;
        kind = Kind::name, word = {p, size_t(end - p)};
        text_.at = end;
        return finish_token(), true;
    }

    void next() {
        before.line = after.line, before.indent = after.indent, before.spaced = after.spaced;
        const char *end;
        // A token is whole once a few bytes follow it, as in 1e+5.
        while (text_.end - (end = scan()) < 4 && !text_.exhausted())
            text_.refill();
        word = {text_.at, size_t(end - text_.at)};
        text_.at = end;
        finish_token();
    }

  private:
    static constexpr size_t longest_label = 1024;

    static constexpr std::array<bool, 256> stops = [] {
        std::array<bool, 256> table{true};
        for (const char c : Word(" \t\n+-<>=:\\[]^*/\xe2"))
            table[c & 255] = true;
        return table;
    }();

    static bool is_unicode_sign(const char *p) { // ≤ or ≥
        return p[0] == '\xe2' && p[1] == '\x89' && (p[2] | 1) == '\xa5';
    }

    // The window is about to move, so the token needs a home of its own.
    [[gnu::noinline]] void save() {
        if (word.data() != saved_.data())
            word = saved_.assign(word);
    }

    Word ahead(size_t count) {
        if (text_.left() < count && !text_.exhausted())
            save();
        return text_.ahead(count);
    }

    void finish_token() {
        skip_gap();
        if (*text_.at == ':' && (kind == Kind::name || kind == Kind::number)) {
            kind = Kind::label, ++text_.at;
            skip_gap();
        }
    }

    void skip_gap() {
        const char *p = text_.at;
        const bool blank = *p == ' ';
        if (const char c = p[blank]; c > ' ' && c != '\\' && c != '/') { // as nearly always
            text_.at = p + blank, after.indent = none, after.spaced = blank;
            return;
        }
        skip_wide_gap();
    }

    void skip_wide_gap() {
        after.indent = none, after.spaced = false;
        for (;; after.spaced = true) {
            const char c = *text_.at;
            if (is_blank(c)) {
                ++text_.at, after.indent += after.indent < none - 1;
            } else if (c == '\n') {
                ++text_.at, ++text_.line, after.indent = 0;
            } else if (!((c == '\\' || c == '/' || !c) && skip_other())) {
                break;
            }
        }
        after.line = text_.line;
    }

    // Moves the window or skips a comment; false if a token or the end is next.
    [[gnu::noinline]] bool skip_other() {
        if (!text_.left())
            return !ahead(1).empty();
        const Word start = ahead(64);
        if (start[0] != '\\' && start.substr(0, 2) != "/*")
            return false;
        if (dialect_.no_constants && start[0] == '\\' && after.indent != 0 && start.size() > 1 &&
            !is_space(start[1]) && start[1] != '*' && start[1] != '\\')
            return false; // a name, since Gurobi sets its comments off
        if (dialect_.ours && start.substr(0, 3) == "\\~ ")
            return text_.at += 2, true;
        joins_rows |= dialect_.ours && start.substr(0, our_range.size()) == our_range;
        constexpr Word stated = "\\* constant term = ";
        if (double constant; dialect_.constant_comment && begins(start, stated)) {
            const Word rest = start.substr(stated.size());
            if (const size_t size = rest.find(' ');
                size && size != Word::npos && read_number(rest.substr(0, size), constant)) {
                commented_constant = constant;
                long_numbers.notice(rest.substr(0, size), constant, text_.line);
            }
        }
        const u64 line = text_.line;
        save();
        comments_.skip();
        after.indent = text_.line > line ? 0 : after.indent;
        return true;
    }

    // Sets `kind` and `value` for the token at the start of the window, and returns its end.
    const char *scan() {
        const char *p = text_.at;
        if (p == text_.end)
            return kind = Kind::end, p;
        if (dialect_.spaced)
            return scan_spaced(p);
        if (before.new_line() && *p != '+' && *p != '-')
            if (const char *end = end_of_label(p))
                return kind = Kind::name, end;
        if (const char *end = is_digit(*p) || *p == '.' ? scan_number(p, value) : p; end != p)
            return kind = Kind::number, end;
        if (const char *end = end_of_name(p); end != p)
            return kind = Kind::name, end;
        return scan_symbol(p);
    }

    const char *scan_symbol(const char *p) {
        const auto is = [&](Kind found, size_t size) { return kind = found, p + size; };
        switch (*p) {
        case '+':
            return is(Kind::plus, 1);
        case '-':
            return p[1] == '>' ? is(Kind::arrow, 2) : is(Kind::minus, 1);
        case '<':
            return p[1] == '-' && p[2] == '>' ? is(Kind::arrow, 3)
                                              : is(Kind::less, 1 + (p[1] == '='));
        case '>':
            return is(Kind::greater, 1 + (p[1] == '='));
        case '=':
            return p[1] == '<'   ? is(Kind::less, 2)
                   : p[1] == '>' ? is(Kind::greater, 2)
                                 : is(Kind::equal, 1 + (p[1] == '='));
        default:
            return !is_unicode_sign(p) ? is(Kind::symbol, 1)
                                       : is(p[2] == '\xa4' ? Kind::less : Kind::greater, 3);
        }
    }

    // A word is a symbol or a number only if all of it is.
    const char *scan_spaced(const char *p) {
        const char *end = p;
        while (!is_space(*end) && *end != ':' && *end)
            ++end;
        const Word whole(p, size_t(end - p));
        if (whole.empty())
            return scan_symbol(p);
        if (is_digit(*p) || *p == '.')
            return kind = scan_number(p, value) == end ? Kind::number : Kind::name, end;
        if (stops[*p & 255]) {
            const char *symbol = scan_symbol(p);
            if (symbol == end || (is_sign() && read_number(whole, value)))
                return symbol;
            if (kind == Kind::symbol && *p == ']')
                return symbol;
        }
        return kind = Kind::name, end;
    }

    // Before a colon, at the start of a line, anything is a name: 2pg_c, or pick-up.
    const char *end_of_label(const char *p) const {
        const char *end = p;
        for (int depth = 0; size_t(end - p) < longest_label; ++end) {
            if (!stops[*end & 255])
                continue;
            depth += (*end == '[') - (*end == ']');
            if (*end == ':' && !depth)
                return end > p ? end : nullptr;
            if (end == text_.end && !text_.exhausted())
                return end; // so that the window moves on
            if (is_space(*end) || *end == '\\' || *end == '*' || *end == '=' || !*end)
                break;
        }
        return nullptr;
    }

    const char *end_of_name(const char *first) const {
        for (const char *p = first;; ++p) {
            while (!stops[*p & 255])
                ++p;
            if (*p == '[' && p > first) { // an index, as in x[1,-2]
                const char *close = p + 1;
                while (*close && !is_space(*close) && Word("[]^*").find(*close) == Word::npos)
                    ++close;
                if (*close != ']')
                    return close == text_.end && !text_.exhausted() ? close : p;
                p = close;
            } else if (*p == '/' ? p[1] == '*' || p == first : *p != '\xe2' || is_unicode_sign(p)) {
                return p;
            }
        }
    }

    Text &text_;
    Comments &comments_;
    const Dialect &dialect_;
    std::string saved_;
};

} // namespace crlp::lp

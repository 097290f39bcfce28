// The grammar of LP files, after CPLEX.
#pragma once

#include "lp_expressions.h"
#include "lp_sections.h"

namespace crlp::lp {

class Reader {
  public:
    Reader(Text &text, Comments &comments, const Dialect &dialect, u32 indent)
        : t_(text, comments, dialect, indent), dialect_(dialect), heading_indent_(indent) {}

    Draft read() {
        if (t_.kind == Kind::label)
            refuse_label();
        for (const Heading *heading = spelt_heading(t_);; heading = heading_here(false)) {
            if (!heading)
                expected("Minimize, Subject To, Bounds, End or another section");
            enter(*heading);
            if (section_ == Section::end)
                return finish();
            if (section_ == Section::minimize || section_ == Section::maximize)
                objective();
            else
                while (!heading_here(true))
                    entry(*heading);
        }
    }

  private:
    [[noreturn]] void fail(Parts cause) const {
        refuse(t_.before.line, {message(0, cause), " (near '", t_.shown(), "')"});
    }

    [[noreturn]] void expected(Word what) const {
        if (t_.kind == Kind::end)
            refuse(t_.before.line, {"the file ends before End, so it is probably cut off"});
        if (t_.kind == Kind::arrow)
            fail({"the model has indicator constraints", not_covered});
        if (spells(t_.word, "nan"))
            fail({"a value is not a number (", t_.word, ")"});
        fail({"expected ", what, ", not '", t_.word, "'"});
    }

    [[noreturn]] void refuse_label() const {
        if (begins(t_.word, "max") || begins(t_.word, "min"))
            fail({"this is the lp_solve dialect; convert it to MPS"});
        expected("Minimize or Maximize");
    }

    bool is_column() const { return table_.find(t_.word) != none; }

    // A keyword is a heading only at the start of a line, and only if it is not used as a name.
    // `name_fits` tells whether the grammar would allow a name here.
    const Heading *heading_here(bool name_fits) {
        if (!t_.before.new_line() || t_.kind != Kind::name)
            return nullptr;
        const Heading *heading = spelt_heading(t_);
        if (!heading || !name_fits || !heading->second.empty())
            return heading;
        const bool indented = t_.before.indent > heading_indent_;
        if (t_.is_last() || t_.followed_by_start("-continuous"))
            return heading;
        if (indented && (dialect_.spaced || dialect_.ours))
            return nullptr;
        const char next = t_.following();
        if (next == '+' || next == '-') // st -x >= 1 and Bounds -1 <= x, but gen - x >= 1
            return indented || is_column() || section_ == Section::rows ? nullptr : heading;
        if (t_.followed_by_comparison() || t_.followed_by("free"))
            return nullptr;
        if (!is_column())
            return heading;
        if (heading->section <= Section::maximize && section_ >= Section::integers)
            return nullptr; // no objective follows a list
        if (!indented && section_ >= Section::integers && section_ <= Section::binaries &&
            !dialect_.spaced)
            model_.notes.add("heading", t_.before.line,
                             {t_.word, " is read as a heading; indent it if it is the variable"});
        return indented ? nullptr : heading;
    }

    void enter(const Heading &heading) {
        section_ = heading.section, heading_indent_ = t_.before.indent;
        if (section_ <= Section::maximize) {
            if (std::exchange(has_objective_, true) || t_.followed_by_start("multi-obj"))
                fail({several_objectives});
            model_.maximize = section_ == Section::maximize;
        }
        const bool hyphenated = section_ == Section::semis && t_.followed_by_start("-continuous");
        for (int words = hyphenated ? 3 : heading.second.empty() ? 1 : 2; words; --words)
            t_.next();
        if (section_ == Section::semis && t_.kind == Kind::name && !t_.before.new_line() &&
            begins(t_.word, "continuous"))
            t_.next();
    }

    void entry(const Heading &heading) {
        if (t_.kind == Kind::end)
            expected("End");
        if (section_ == Section::rows || section_ == Section::cuts)
            return row();
        if (section_ == Section::bounds)
            return bound();
        if (section_ == Section::refused)
            fail({heading.refusal, not_covered});
        if (section_ == Section::semis)
            refuse(t_.before.line, {t_.word, " is semi-continuous", not_covered});
        const u32 col = variable();
        model_.integer[col] = true;
        if (section_ == Section::binaries)
            binaries_.push(col);
    }

    u32 variable() {
        if (t_.kind != Kind::name && !(dialect_.spaced && t_.kind == Kind::number))
            expected("the name of a variable");
        const u32 col = table_.insert(t_.word);
        if (col == model_.cols.size()) {
            model_.add_column();
            if (!dialect_.spaced && !dialect_.ours)
                refuse_brackets();
            if (!dialect_.by_program)
                doubt_new_name(col);
            if (!dialect_.spaced && spells(t_.word, "nan"))
                model_.notes.add("nan", t_.before.line, {t_.word, " is read as a variable"});
        }
        t_.next();
        return col;
    }

    void doubt_new_name(u32 col) {
        const bool in_list = section_ == Section::integers || section_ == Section::binaries;
        expressions_.notice(col, t_.word, t_.before.line, in_list);
        if (in_list)
            model_.notes.add("undeclared", t_.before.line,
                             {t_.word, " is in no row and has no cost; it is read as a further "
                                       "integer variable, not as a heading"});
    }

    // A name may hold brackets, as x(1,2) does. But one that opens the word, or that has no
    // partner in it, was meant to group terms.
    void refuse_brackets() {
        const auto count = [&](char c) { return std::count(t_.word.begin(), t_.word.end(), c); };
        const bool opens = (t_.word[0] == '(' || t_.word[0] == '{') && section_ <= Section::cuts;
        if (count('(') != count(')') || count('{') != count('}') || opens)
            fail({"the LP format has no brackets, except in pairs within a name; '", t_.word,
                  "' is no name. Multiply them out, or rename the variable"});
    }

    // The product of the signs here.
    double signs() {
        double sign = 1;
        for (; t_.is_sign(); t_.next())
            sign = t_.kind == Kind::minus ? -sign : sign;
        return sign;
    }

    bool at_number() const {
        return t_.kind == Kind::number || (t_.kind == Kind::name && is_infinity(t_.word));
    }

    double number() {
        if (!at_number())
            expected("a number");
        const double value = t_.kind == Kind::number ? t_.value : infinity;
        t_.long_numbers.notice(t_.word, value, t_.before.line);
        if (t_.following() == ',' && !t_.after.spaced)
            fail({"a number has a decimal comma (", t_.word, ",...", write_a_point});
        t_.next();
        return value;
    }

    // A name that holds a hyphen or starts with a digit reads as two things. A writer who puts
    // spaces between other things of the same expression did not mean that.
    struct Style {
        bool spaced_sign = false, spaced_factor = false;
        std::string hyphen, digit;
        u64 line = 0;
    };

    void doubt(Style &style, std::string &word) const {
        if (word.empty())
            word = t_.shown(), style.line = t_.before.line;
    }

    void note_doubt(Word reading, Word text, u64 line) {
        model_.notes.add(reading, line,
                         {"what looks like one name is read as ", reading, " in '", text,
                          "'; rename it or put spaces in it"});
    }

    // Reads terms for as long as signs join them. The signs of the first may already be read.
    template <class Term, class Constant>
    void terms(double sign, const Term &term, const Constant &constant) {
        Style style;
        do {
            const bool has_factor = is_digit(t_.following());
            if (t_.is_sign() && t_.to_plain_term(sign)) {
                style.spaced_factor |= has_factor;
                named_term(sign, term, style);
            } else {
                any_term(sign * signs(), term, constant, style);
            }
            sign = 1;
            style.spaced_sign |= t_.is_sign() && t_.before.spaced && t_.after.spaced;
        } while (t_.is_sign());
        if (!style.hyphen.empty() && (style.spaced_sign || style.spaced_factor))
            note_doubt("a difference", style.hyphen, style.line);
        if (!style.digit.empty() && style.spaced_factor)
            note_doubt("a factor and a name", style.digit, style.line);
    }

    template <class Term, class Constant>
    void any_term(double factor, const Term &term, const Constant &constant, Style &style) {
        if (t_.kind == Kind::symbol && t_.word == "[")
            return brackets(factor);
        if (t_.kind != Kind::number || is_numeric_name()) {
            if (!dialect_.spaced && t_.before.indent <= heading_indent_ && heading_here(true))
                expected("a term");
            return named_term(factor, term, style);
        }
        if (std::isinf(t_.value))
            fail({"the number ", t_.word, " is too large"});
        // A leading zero, as in 2024-01, tells as much as spaces do.
        style.spaced_sign |= t_.word.size() > 1 && t_.word[0] == '0' && is_digit(t_.word[1]);
        factor *= number();
        if (t_.kind == Kind::symbol && t_.word == "*")
            return t_.next(), named_term(factor, term, style);
        if (t_.kind == Kind::name ? heading_here(true) != nullptr
                                  : !dialect_.spaced || t_.kind != Kind::number)
            return constant(factor);
        style.spaced_factor |= t_.before.spaced;
        if (!t_.before.spaced && t_.word.size() > 3)
            doubt(style, style.digit);
        named_term(factor, term, style);
    }

    template <class Term> void named_term(double factor, const Term &term, Style &style) {
        if (t_.following() == '-' && !t_.after.spaced)
            doubt(style, style.hyphen);
        const bool undefined = t_.word.size() == 3 && spells(t_.word, {"nan", "inf"});
        const u32 col = variable();
        if (undefined && t_.kind == Kind::name && !t_.before.new_line())
            fail({"the coefficient of ", t_.word, " is not a number (", table_.names[col], ")"});
        if (t_.kind == Kind::symbol && (t_.word == "^" || t_.word == "*"))
            refuse_quadratic();
        term(col, factor);
    }

    bool is_numeric_name() {
        if (!dialect_.no_constants)
            return false;
        const bool signed_next = t_.followed_by("+") || t_.followed_by("-");
        if (!signed_next && t_.following() != '\n' && !t_.followed_by_comparison())
            return false;
        if (t_.followed_by_comparison() && !is_column())
            return false;
        model_.notes.add("number", t_.before.line,
                         {t_.word, " is read as a variable, since Gurobi writes no constants"});
        return true;
    }

    [[noreturn]] void refuse_quadratic() const {
        if (section_ > Section::maximize)
            fail({quadratic_rows, not_covered});
        fail({"the objective is quadratic, and such terms belong in brackets: [ 2 x ^ 2 ] / 2"});
    }

    // [ quadratic terms ] / 2. Terms whose factor is zero do no harm, even in a row.
    void brackets(double sign) {
        bool has_terms = false, is_first = true;
        for (t_.next(); t_.word != "]"; is_first = false) {
            if (!is_first && !t_.is_sign())
                expected("+, - or ] after a quadratic term");
            const double own_sign = signs();
            if (t_.kind == Kind::number && t_.value == 0) {
                skip_term();
            } else {
                quadratic_term(sign * own_sign);
                has_terms = true;
            }
        }
        t_.next();
        double divisor = 0;
        if (t_.word == "/2")
            t_.next(), divisor = 2;
        else if (t_.word == "/")
            t_.next(), divisor = number();
        // Without it, some readers halve the terms and others do not.
        if (has_terms && divisor != 2)
            fail({"the objective is quadratic, so its ] must be followed by / 2"});
    }

    void skip_term() {
        do
            t_.next();
        while (!t_.is_sign() && t_.word != "]" && t_.kind != Kind::end && !t_.is_comparison());
    }

    // [number] name ^ 2, or: [number] name * name
    void quadratic_term(double factor) {
        if (section_ > Section::maximize)
            refuse_quadratic();
        const u64 line = t_.before.line;
        if (t_.kind == Kind::number) {
            if (std::isinf(t_.value))
                fail({"the number ", t_.word, " is too large"});
            factor *= number();
            if (t_.word == "*")
                t_.next();
        }
        const u32 first = variable();
        u32 second = first;
        if (t_.word == "*") {
            t_.next(), second = variable();
        } else {
            if (t_.word != "^" && t_.word != "^2")
                expected("^ 2 or * in a quadratic term");
            const bool is_apart = t_.word == "^";
            if (t_.next(); is_apart && number() != 2)
                fail({"the only power that the format has is ^ 2"});
        }
        // The product of two variables stands for two entries of Q.
        model_.quadratic.add(line, first, second, first == second ? factor : factor / 2);
    }

    void objective() {
        if (t_.kind == Kind::label) {
            if (t_.next(); spells(t_.word, "priority") && t_.following() == '=')
                fail({several_objectives});
        }
        if (heading_here(true))
            return;
        // A first number is taken as it is, so that -0 stays -0.
        const auto add = [&](Sums::Part part, u32 col, double &sum, double value) {
            sum = sum ? finite(model_.sums.add(part, 0, col, sum, value)) : value;
        };
        terms(
            1, [&](u32 col, double factor) { add(Sums::cost, col, model_.cost[col], factor); },
            [&](double value) { add(Sums::offset, 0, model_.offset, value); });
        if (t_.kind == Kind::label && t_.before.new_line() && t_.followed_by_start("priority"))
            fail({several_objectives});
        if (!heading_here(false))
            expected("+, - or the next section");
    }

    double finite(double sum) const {
        if (std::isinf(sum))
            fail({"a sum is too large"});
        return sum;
    }

    struct Interval {
        double lower = -infinity, upper = infinity;

        void limit(Kind comparison, double value) {
            lower = comparison == Kind::less ? lower : value;
            upper = comparison == Kind::greater ? upper : value;
        }
    };

    Kind comparison() {
        if (!t_.is_comparison())
            expected(section_ == Section::bounds ? "a comparison or 'free'"
                                                 : "+, - or a comparison");
        const Kind kind = t_.kind;
        t_.next();
        return kind;
    }

    static Kind mirrored(Kind kind) {
        return kind == Kind::less ? Kind::greater : kind == Kind::greater ? Kind::less : kind;
    }

    // The comparison and the number that end a row or a bound. `first` is the comparison before.
    void right_side(Interval &interval, std::optional<Kind> first) {
        if (first && (t_.kind != *first || *first == Kind::equal))
            fail({"the two comparisons do not form a range"});
        const Kind kind = comparison();
        if (t_.kind == Kind::name && spells(t_.word, {"s1", "s2"})) // as Xpress writes a set
            fail({sos, not_covered});
        const double sign = signs();
        interval.limit(kind, sign * number());
    }

    // [label:] [number comparison] terms [comparison number], with at least one comparison.
    void row() {
        Side &rows = model_.rows;
        const u32 i = rows.size(), start = matrix_.entries();
        const size_t constants = model_.moved_rows.size();
        const u64 line = t_.before.line;
        const bool joins = std::exchange(t_.joins_rows, false);
        // Release 0.1.0 gave unnamed rows these names, and stored solutions bear them.
        if (t_.kind != Kind::label)
            rows.names.push("HiGHS_R" + std::to_string(i));
        else
            rows.names.push(t_.word), t_.next();
        // A special ordered set reads "name: S1:: x:1 y:2", with or without the name.
        const auto is_set = [](Word word) { return spells(word, {"s1", "s2"}); };
        if (t_.kind == Kind::label ? is_set(t_.word) : t_.word == ":" && is_set(rows.names[i]))
            fail({sos, not_covered});
        const auto constant = [&](double value) {
            model_.moved_rows.push(i), model_.moved_values.push(value);
        };

        Interval interval;
        std::optional<Kind> first;
        bool has_terms = !t_.is_comparison(), whole = false;
        double sign = 1;
        const bool in_term = t_.is_sign() && is_digit(t_.following()) && t_.to_plain_term(sign);
        sign *= signs();
        if (!in_term && at_number() && t_.followed_by_comparison() && !is_column()) {
            const double left = sign * number();
            first = comparison(), sign = signs();
            if (at_number() && t_.following() == '\n' && !is_column()) { // no variables: 0 >= -2
                if (std::isinf(left))
                    fail({"a constant is infinite"});
                constant(left), interval.limit(*first, sign * number());
                has_terms = false, whole = true;
            } else {
                interval.limit(mirrored(*first), left);
            }
        }
        if (has_terms)
            terms(sign, [&](u32 col, double factor) { matrix_.push(col, factor); }, constant);
        if (!whole && (!first || t_.is_comparison()))
            right_side(interval, first);
        // Rows may share a line, but x >= 2 y and x >= 1 + 2 must not pass for two rows.
        if (!t_.before.new_line() && t_.kind != Kind::label)
            expected(
                "the end of the row; variables belong on the left, and one number on the right");
        check_bounds(line, rows.names[i], interval.lower, interval.upper);

        tidy(start, line);
        if (section_ == Section::cuts || (dialect_.ours && rows.names[i] == our_filler)) {
            model_.moved_rows.truncate(constants), model_.moved_values.truncate(constants);
            return drop_row(start);
        }
        if (joins && constants == model_.moved_rows.size() && join(start, interval))
            return;
        matrix_.start.push(start);
        rows.push(interval.lower, interval.upper);
    }

    // Sorts the last row, adds up its repeats in their order, and takes out its zeros.
    void tidy(u32 start, u64 line) {
        u32 *index = matrix_.index.data();
        double *value = matrix_.value.data();
        const u32 end = matrix_.entries();
        if (!std::is_sorted(index + start, index + end)) {
            order_.truncate(0), unsorted_.truncate(0), unsorted_.append(value + start, end - start);
            for (u32 k = start; k < end; ++k)
                order_.push(u64{index[k]} << 32 | (k - start));
            std::sort(order_.data(), order_.data() + order_.size());
            for (u32 k = start; k < end; ++k)
                index[k] = u32(order_[k - start] >> 32),
                value[k] = unsorted_[u32(order_[k - start])];
        }
        u32 kept = start;
        for (u32 k = start; k < end; ++k) {
            double sum = value[k];
            for (; k + 1 < end && index[k + 1] == index[k]; ++k) {
                sum = finite(
                    model_.sums.add(Sums::matrix, model_.rows.size(), index[k], sum, value[k + 1]));
                model_.notes.add("repeated", line,
                                 {table_.names[index[k]], " appears more than once in a row; the "
                                                          "coefficients are summed"});
            }
            if (sum != 0)
                index[kept] = index[k], value[kept++] = sum;
        }
        matrix_.index.truncate(kept), matrix_.value.truncate(kept);
    }

    void drop_row(u32 start) {
        model_.rows.names.pop();
        model_.sums.drop_row(model_.rows.size());
        matrix_.index.truncate(start), matrix_.value.truncate(start);
    }

    // Makes NAMElo and NAMEup one row again, unless somebody has edited them apart.
    bool join(u32 start, const Interval &interval) {
        Side &rows = model_.rows;
        if (!rows.size() || rows.upper.back() != infinity || interval.lower != -infinity)
            return false;
        const u32 before = matrix_.start.back(), size = matrix_.entries() - start;
        const auto same = [&](const auto *v) {
            return std::equal(v + before, v + start, v + start);
        };
        const Word low = rows.names[rows.size() - 1];
        if (start - before != size || !same(matrix_.index.data()) || !same(matrix_.value.data()) ||
            low.size() < 3 || low.substr(low.size() - 2) != "lo")
            return false;
        const std::string name(low.substr(0, low.size() - 2));
        drop_row(start);
        rows.names.pop(), rows.names.push(name);
        rows.upper.back() = interval.upper;
        return true;
    }

    // [number comparison] name [comparison number], or: name free
    void bound() {
        const u64 line = t_.before.line;
        Interval stated;
        std::optional<Kind> first;
        double left = 0;
        if (t_.is_sign() || (at_number() && !is_column())) {
            left = signs(), left *= number();
            first = comparison();
        }
        const u32 col = variable();
        stated = {model_.cols.lower[col], model_.cols.upper[col]};
        if (first)
            stated.limit(mirrored(*first), left);
        if (!first && t_.kind == Kind::name && spells(t_.word, "free"))
            stated = {}, t_.next();
        else if (!first || t_.is_comparison())
            right_side(stated, first);
        if (!t_.before.new_line())
            expected("the end of the line, since each bound has its own");
        check_bounds(line, table_.names[col], stated.lower, stated.upper);
        model_.cols.lower[col] = stated.lower, model_.cols.upper[col] = stated.upper;
    }

    double with_offset(double value) {
        return model_.sums.add(Sums::offset, 0, 0, model_.offset, value);
    }

    bool is_quadratic(u32 col) const {
        const Growing<u32> &later = model_.quadratic.col;
        return std::count(later.data(), later.data() + later.size(), col) > 0;
    }

    // Turns the column that stands for the objective's constant back into that.
    void take_constant() {
        Side &cols = model_.cols;
        const u32 col = table_.find(our_constant);
        const u32 *index = matrix_.index.data(), *end = index + matrix_.entries();
        if (col == none || col + 1 != cols.size() || cols.lower[col] != 1 || cols.upper[col] != 1 ||
            std::find(index, end, col) != end || model_.integer[col] || is_quadratic(col))
            return;
        model_.offset = model_.offset ? with_offset(model_.cost[col]) : model_.cost[col];
        table_.names.pop();
        for (auto *values : {&cols.lower, &cols.upper, &model_.cost})
            values->truncate(col);
        model_.integer.truncate(col);
    }

    Draft finish() {
        if (t_.kind != Kind::end)
            expected("nothing after End");
        for (size_t k = 0; k < binaries_.size(); ++k)
            model_.make_binary(binaries_[k]);
        expressions_.refuse_any(table_, model_);
        if (dialect_.ours)
            take_constant();
        if (t_.commented_constant != 0)
            model_.offset = with_offset(t_.commented_constant);
        finite(model_.offset);
        model_.escaped_names = dialect_.escaped_names;
        model_.long_numbers = std::move(t_.long_numbers);
        model_.cols.names = std::move(table_.names);
        model_.matrix = matrix_.finish(model_.cols.size());
        return std::move(model_);
    }

    Tokens t_;
    const Dialect &dialect_;
    Section section_ = Section::end;
    u32 heading_indent_;
    bool has_objective_ = false;
    NameTable table_;
    Expressions expressions_;
    Growing<u32> binaries_;
    Growing<double> unsorted_; // work space for tidy(), as is the next
    Growing<u64> order_;
    Lines matrix_;
    Draft model_;
};

} // namespace crlp::lp

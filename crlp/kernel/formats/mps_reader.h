// The grammar of MPS. The fixed and the free format differ only in how a line is cut into fields.
#pragma once

#include "dialect.h"
#include "mps_fields.h"
#include "mps_quadratic.h"
#include "mps_sections.h"

namespace crlp::mps {

class Reader {
  public:
    Reader(Text &text, Dialect dialect, bool fixed) : f_(text), dialect_(dialect), fixed_(fixed) {}

    Draft read(const Context &context) {
        while (f_.next()) {
            if (is_mark(f_[0]) && !starts_with_name())
                comment();
            else if (section() == Section::end)
                after_end();
            else if (!heading())
                data();
        }
        if (section() != Section::end)
            refuse(f_.number, {"the file ends before ENDATA, so it is probably cut off"});
        return finish(context);
    }

  private:
    struct Row {
        u32 place;           // in the model, or none
        u32 last_col = none; // of its latest nonzero
    };
    struct Sides {
        char type;
        bool has_rhs = false, has_range = false, has_far = false;
        double rhs = 0, range = 0, far = 0; // `far` is the other end of the range, stated exactly
    };
    struct Stated {
        bool lower = false, upper = false;
    };

    Section section() const { return heading_->section; }
    bool in_head() const { return section() <= Section::objective; }
    bool in_sides() const { return section() == Section::rhs || section() == Section::ranges; }
    bool in_quadratic() const {
        return section() == Section::triangle || section() == Section::square;
    }
    bool is_row(Word word) const { return row_table_.find(word) != none; }
    bool is_col(Word word) const { return col_table_.find(word) != none; }
    static bool is_mark(Word word) { return word[0] == '*' || word[0] == '$'; }
    static bool is_number(Word word) {
        double value;
        return read_number(word, value, true);
    }

    [[noreturn]] void expected(Word what) const {
        refuse(f_.number, {"expected ", what, ", not '", f_.shown(), "'"});
    }

    // Whether a row and its value start at this field.
    bool pair_at(u32 k) const { return f_.count > k + 1 && is_row(f_[k]) && is_number(f_[k + 1]); }

    // Whether the line names a row and its value, so that its first word is a name as well.
    bool starts_with_name() const {
        if (in_quadratic())
            return f_.line[0] != '*' && f_.count > 2 && is_col(f_[0]) && is_col(f_[1]);
        return f_.line[0] != '*' && ((in_sides() && (pair_at(0) || pair_at(1))) ||
                                     (section() == Section::columns && pair_at(1)));
    }

    void comment() {
        if (in_head())
            dialect_.notice(f_.shown().substr(0, 100));
        if (dialect_.ours && section() == Section::ranges && f_.count == 3 && f_[0] == "*~" &&
            is_row(f_[1])) {
            Sides &sides = sides_[row_table_.find(f_[1])];
            sides.has_far = read_number(f_[2], sides.far);
            model_.long_numbers.notice(f_[2], sides.far, f_.number);
        }
    }

    bool heading() {
        const bool alone = f_.count == 1 || is_mark(f_[1]);
        if (!alone && !in_head() && f_.indent() > heading_indent_)
            return false;
        const Heading *found = heading_of(f_[0]);
        if (!found || starts_with_name() || awaits_objective(alone))
            return false;
        enter(*found, alone);
        return true;
    }

    void enter(const Heading &found, bool alone) {
        if (has_ended_ && !may_follow_end(found))
            refuse(f_.number, {"the section ", f_[0], " stands after ENDATA; move it before that"});
        heading_ = &found, heading_indent_ = f_.indent();
        has_ended_ |= section() == Section::end;
        if (alone)
            return;
        if (section() == Section::sense || section() == Section::objective)
            return setting(f_[1]);
        const bool holds_data = section() >= Section::rows && section() <= Section::square;
        if (holds_data && f_.count > 2 && !is_mark(f_[2]))
            expected("a heading on a line of its own");
        if (!in_quadratic() || !(is_row(f_[1]) || found.key == "qsection"))
            return;
        if (declared_row(f_[1]) != objective_)
            heading_ = heading_of("qcmatrix");
    }

    // COIN-OR appends a quadratic objective as a second file. Other files have notes there.
    void after_end() {
        const Heading *found = heading_of(f_[0]);
        const bool alone = f_.count == 1 || is_mark(f_[1]);
        if (found && (found->section == Section::name || found->section == Section::end))
            return;
        const bool has_setting =
            found && (found->section <= Section::objective || found->section >= Section::triangle);
        if (found && (alone || has_setting))
            return enter(*found, alone);
        const bool names_column = f_.count > 2 && (is_col(f_[1]) || is_col(f_[2]));
        if (pair_at(1) || (names_column && (f_[0].size() == 2 || is_col(f_[0]))))
            refuse(f_.number,
                   {"data stands after ENDATA ('", f_.shown(), "'); move it before that"});
        model_.notes.add("end", f_.number, {"the text after ENDATA is ignored"});
    }

    // The line after OBJNAME holds a name, even if that is RHS.
    bool awaits_objective(bool alone) const {
        return section() == Section::objective && objective_name_.empty() && alone &&
               f_.indent() > heading_indent_;
    }

    void setting(Word word) {
        if (section() == Section::objective) {
            if (objective_ != none && row_table_.names[objective_] != word)
                refuse(f_.number, {"OBJNAME names ", word, "; put it before ROWS"});
            objective_name_ = word;
        } else if (spells(word, {"max", "maximize", "maximise", "maximum", "maximization",
                                 "maximisation"}) ||
                   spells(word, {"min", "minimize", "minimise", "minimum", "minimization",
                                 "minimisation"})) {
            if (has_sense_ && model_.maximize != begins(word, "max"))
                refuse(f_.number, {"OBJSENSE must be MAX or MIN, but it says both"});
            has_sense_ = true, model_.maximize = begins(word, "max");
        } else {
            refuse(f_.number, {"OBJSENSE must be MAX or MIN, not '", word, "'"});
        }
    }

    void data() {
        if (section() == Section::refused)
            refuse(f_.number, {heading_->refusal, " (", f_.shown(), ")", not_covered});
        if (section() == Section::name)
            expected("ROWS or another section");
        if (in_head())
            return setting(f_[0]);
        if (fixed_ && !(f_.cut_fixed() && f_.count))
            refuse(f_.number, {"names with spaces need the fixed format, whose columns this line "
                               "does not keep: '",
                               f_.line, "'"});
        if (fixed_ && is_row(f_.margin.substr(0, f_.margin.find_first_of(" \t"))) &&
            f_.margin.find_first_of(" \t") != Word::npos)
            expected("a name and one or two pairs of row and value");
        drop_comment();
        if (section() == Section::columns)
            column();
        else if (section() == Section::bounds)
            bound();
        else if (in_sides())
            sides();
        else if (in_quadratic())
            quadratic();
        else
            row();
    }

    // $ or * starts a comment, unless the word is a declared name.
    void drop_comment() {
        const bool in_bounds = section() == Section::bounds;
        for (u32 k = section() == Section::columns || in_sides() ? 1 : 2; k < f_.count; ++k)
            if (is_mark(f_[k]) && !(in_bounds ? k == 2 && is_col(f_[k]) : k < 4 && is_row(f_[k]))) {
                if (is_product_at(k))
                    refuse(f_.number, {"* starts a comment, so it cannot multiply a number (",
                                       f_.shown(), ")"});
                f_.count = k, commented_line_ = f_.number;
            }
    }

    // As in 2 * 3 or 2 *3, at the end of the line or before a further pair.
    bool is_product_at(u32 k) const {
        const u32 next = k + 1 + (f_[k] == "*");
        if (f_[k][0] != '*' || next > f_.count || !is_number(f_[k - 1]))
            return false;
        return is_number(f_[k] == "*" ? f_[k + 1] : f_[k].substr(1)) &&
               (next == f_.count || is_row(f_[next]));
    }

    bool has_comment() const { return commented_line_ == f_.number; }

    void row() {
        const char type = f_[0].size() == 1 ? lower(f_[0][0]) : '?';
        if (type == 'n' && f_.count == 6 && is_number(f_[2]) && is_number(f_[3]))
            refuse(f_.number, {several_objectives, " (", f_.shown(), ")"});
        if (f_.count != 2 || Word("nlge").find(type) == Word::npos)
            expected("a row's type (N, L, G or E) and name");
        const u32 id = row_table_.insert(f_[1]);
        if (id < rows_.size())
            refuse(f_.number, {"two rows have the name '", f_[1], "'"});
        if (type == 'n' && objective_ == none &&
            (objective_name_.empty() || objective_name_ == f_[1]))
            objective_ = id;
        const bool kept =
            section() == Section::rows && id != objective_ && (type != 'n' || dialect_.ours);
        rows_.push({kept ? model_.rows.size() : none});
        sides_.push({type});
        if (kept)
            model_.rows.push(-infinity, infinity), model_.rows.names.push(f_[1]);
    }

    u32 declared_row(Word name) const {
        const u32 id = row_table_.find(name);
        if (id == none)
            refuse(f_.number, {"the row '", name, "' is not declared in ROWS"});
        return id;
    }

    [[noreturn]] void refuse_value(Word word, Parts what) const {
        const std::string subject = message(0, what);
        const size_t comma = word.rfind(',');
        if (comma != Word::npos && word.find_first_not_of("+-0123456789.,eE") == Word::npos)
            refuse(f_.number, {subject, " has a decimal comma (", word, write_a_point});
        refuse(f_.number,
               {subject, is_number(word) ? " is not finite (" : " is not a number (", word, ")"});
    }

    void column() {
        if (f_.count > 1 && f_[1][0] == '\'' && spells(f_[1], "'marker'") && !is_row(f_[1]))
            return marker();
        if (f_.count > 2 && f_[2][0] == '\'' && spells(f_[2], "'marker'"))
            refuse(f_.number, {sos, " (", f_.shown(), ")", not_covered});
        if (f_.count == 1 && has_comment())
            return;
        if (f_.count != 3 && f_.count != 5)
            expected("a name and one or two pairs of row and value");
        if (!stated_.size() || !same(col_table_.names[u32(stated_.size() - 1)], f_[0])) {
            if (col_table_.insert(f_[0]) < stated_.size())
                refuse(f_.number, {"two columns have the same name, '", f_[0],
                                   "'; the lines of a column must stand together"});
            add_column(among_integers_);
        }
        const u32 col = u32(stated_.size() - 1);
        for (u32 k = 1; k < f_.count; k += 2) {
            const u32 id = declared_row(f_[k]);
            double value;
            if (!read_number(f_[k + 1], value, true) || std::isinf(value)) {
                if (id == objective_)
                    refuse_value(f_[k + 1], {"the cost of ", f_[0]});
                refuse_value(f_[k + 1], {"the coefficient of ", f_[0], " in ", f_[k]});
            }
            model_.long_numbers.notice(f_[k + 1], value, f_.number);
            Row &row = rows_[id];
            if (id == objective_ && row.last_col != col)
                model_.cost[col] = value;
            if (value == 0 || (row.place == none && id != objective_))
                continue;
            if (std::exchange(row.last_col, col) == col)
                refuse(f_.number, {f_[0], " has a duplicate entry in the row ", f_[k]});
            if (row.place != none)
                columns_.push(row.place, value);
        }
    }

    void add_column(bool is_integer) {
        model_.add_column(is_integer);
        stated_.push({});
        columns_.start.push(columns_.entries());
    }

    void marker() {
        const Word kind = f_.count > 2 ? f_[2] : "";
        if (begins(kind, "'sos"))
            refuse(f_.number, {sos, " (", f_.shown(), ")", not_covered});
        if (!spells(kind, among_integers_ ? "'intend'" : "'intorg'"))
            expected(among_integers_ ? "the marker 'INTEND'" : "the marker 'INTORG'");
        if (f_.count > 4)
            expected("a marker on a line of its own");
        among_integers_ = !among_integers_;
    }

    // Some readers take only the first set of a section, and others take all.
    void notice_set(Word title, Word name) {
        std::string &first = first_sets_[int(section()) - int(Section::rhs)];
        if (first.empty())
            first = name;
        else if (first != name)
            model_.notes.add("sets", f_.number,
                             {title, " has the sets ", first, " and ", name, "; both are read"});
    }

    // Pairs of row and value, after the name of a set if the number of fields is odd.
    void sides() {
        if (f_.count == 1 && has_comment())
            return;
        if (f_.count < 2 || f_.count > 5)
            expected("a name and one or two pairs of row and value");
        const bool is_range = section() == Section::ranges;
        const Word title = is_range ? "RANGES" : "RHS";
        if (f_.count % 2)
            notice_set(title, f_[0]);
        for (u32 k = f_.count % 2; k < f_.count; k += 2) {
            Sides &row = sides_[declared_row(f_[k])];
            double value;
            if (!read_number(f_[k + 1], value, true))
                refuse_value(f_[k + 1], {"the ", title, " value of ", f_[k]});
            if (!(is_range && dialect_.ours)) // which states the far end itself
                model_.long_numbers.notice(f_[k + 1], value, f_.number);
            if (is_range && row.type == 'n')
                model_.notes.add("range", f_.number,
                                 {"the range of ", f_[k], ", a row of type N, is ignored"});
            else if (std::exchange(is_range ? row.has_range : row.has_rhs, true))
                model_.notes.add(title, f_.number,
                                 {"the duplicate ", title, " value of ", f_[k], " is ignored"});
            else
                (is_range ? row.range : row.rhs) = value;
            if (!is_range && row.type != 'n')
                check_bounds(f_.number, f_[k], row.type == 'l' ? 0 : row.rhs,
                             row.type == 'g' ? 0 : row.rhs);
        }
    }

    // Where the column stands in a bound without a value, which some writers give one all the same.
    u32 place_of_column() {
        if (f_.count != 3 || !is_number(f_[2]) || !is_col(f_[1]))
            return f_.count > 2 ? 2 : 1;
        if (!is_col(f_[2]))
            return 1;
        model_.notes.add("set", f_.number,
                         {"'", f_.shown(), "' is read as a bound on ", f_[2], ", not on ", f_[1]});
        return 2;
    }

    void bound() {
        const char type[] = {lower(f_[0][0]), f_[0].size() == 2 ? lower(f_[0][1]) : '?'};
        const auto is = [&](auto... keys) {
            return ((keys[0] == type[0] && keys[1] == type[1]) || ...);
        };
        const bool sets_lower = is("lo", "fx", "li", "mi", "fr", "bv");
        const bool sets_upper = is("up", "fx", "ui", "pl", "fr", "bv");
        if (is("sc", "si") && f_.count > 1)
            refuse(f_.number, {f_[place_of_column()],
                               is("sc") ? " is semi-continuous" : " is semi-integer", not_covered});
        if (!sets_lower && !sets_upper)
            expected("a bound's type (UP, LO, FX, FR, MI, PL, BV, LI or UI)");
        const bool valued = !is("mi", "pl", "fr", "bv");
        if (f_.count == 2 && has_comment() && (valued || !is_col(f_[1])))
            return;
        if (f_.count < 2u + valued || f_.count > 4 ||
            (!valued && f_.count == 4 && !is_number(f_[3])))
            expected("a bound's type, set, column and value");
        const Word name = f_[valued ? f_.count - 2 : place_of_column()];
        if (f_.count == 4)
            notice_set("BOUNDS", f_[1]);
        double low = -infinity, high = infinity;
        if (valued) {
            if (!read_number(f_[f_.count - 1], low, true))
                refuse_value(f_[f_.count - 1], {"the bound of ", name});
            model_.long_numbers.notice(f_[f_.count - 1], low, f_.number);
            high = low;
            check_bounds(f_.number, name, sets_lower ? low : 0, sets_upper ? high : 0);
        }

        const u32 col = col_table_.insert(name);
        if (col == stated_.size()) {
            add_column(false);
            model_.notes.add("undeclared", f_.number,
                             {name, " has a bound but is not in COLUMNS; it is added, empty"});
        }
        Stated &stated = stated_[col];
        if (is("bv")) {
            model_.make_binary(col);
        } else if ((sets_lower && stated.lower) || (sets_upper && stated.upper)) {
            const Word which = sets_lower && stated.lower ? "lower" : "upper";
            return model_.notes.add(which, f_.number,
                                    {"the duplicate ", which, " bound of ", name, " is ignored"});
        } else {
            model_.cols.lower[col] = sets_lower ? low : model_.cols.lower[col];
            model_.cols.upper[col] = sets_upper ? high : model_.cols.upper[col];
        }
        if (is("li", "ui")) {
            model_.integer[col] = true;
            if (low != std::floor(low))
                model_.notes.add("fraction", f_.number,
                                 {"the bound of the integer ", name, " is no integer"});
        }
        stated.lower |= sets_lower, stated.upper |= sets_upper;
    }

    // A column, and one or two pairs of column and value.
    void quadratic() {
        if (f_.count != 3 && f_.count != 5)
            expected("two columns and the value of their quadratic term");
        for (u32 k = 1; k < f_.count; k += 2) {
            double value;
            if (!read_number(f_[k + 1], value, true) || std::isinf(value))
                refuse_value(f_[k + 1], {"the quadratic term of ", f_[0], " and ", f_[k]});
            if (value == 0)
                continue;
            const u32 first = declared_column(f_[0]), second = declared_column(f_[k]);
            quadratic_.add(f_.number, first, second, value, section() == Section::square);
        }
    }

    u32 declared_column(Word name) const {
        const u32 col = col_table_.find(name);
        if (col == none)
            refuse(f_.number, {"the column '", name, "' of a quadratic term is not in COLUMNS"});
        return col;
    }

    std::pair<double, double> interval(const Sides &row, u32 i) {
        if (!row.has_range)
            return {row.type == 'l' ? -infinity : row.rhs, row.type == 'g' ? infinity : row.rhs};
        const bool upward = row.type == 'g' || (row.type == 'e' && row.range > 0);
        const double width = std::abs(row.range);
        // The exact end counts only while nobody has edited the range.
        double far = row.far;
        if (!row.has_far || std::abs(row.far - row.rhs) != width)
            far = upward ? model_.sums.add(Sums::row_upper, i, 0, row.rhs, width)
                         : model_.sums.add(Sums::row_lower, i, 0, row.rhs, -width);
        return upward ? std::pair(row.rhs, far) : std::pair(far, row.rhs);
    }

    void settle_objective() {
        if (objective_ == none && !objective_name_.empty())
            refuse(0, {"OBJNAME names '", objective_name_, "', which is no row of type N"});
        if (objective_ != none && sides_[objective_].has_rhs) {
            const double rhs = sides_[objective_].rhs;
            if (std::isinf(rhs))
                refuse(0, {"the RHS value of ", row_table_.names[objective_], " is not finite"});
            model_.offset = dialect_.plain_constant && !dialect_.negated ? rhs : -rhs;
        }
        if (has_sense_)
            return;
        model_.maximize = dialect_.maximize;
        for (u32 j = 0; dialect_.negated && j < model_.cols.size(); ++j)
            model_.cost[j] = 0 - model_.cost[j];
    }

    Draft finish(const Context &context) {
        settle_objective();
        for (size_t id = 0; id < rows_.size(); ++id)
            if (const u32 i = rows_[id].place; i != none && sides_[id].type != 'n')
                std::tie(model_.rows.lower[i], model_.rows.upper[i]) = interval(sides_[id], i);
        for (u32 j = 0; j < model_.cols.size(); ++j)
            if (model_.integer[j] && !stated_[j].lower && !stated_[j].upper)
                model_.make_binary(j);
        quadratic_.store(col_table_.names, model_.quadratic);
        model_.escaped_names = dialect_.escaped_names;
        model_.cols.names = std::move(col_table_.names);
        // The matrix is about to be held twice, so all else goes first.
        row_table_ = {}, col_table_ = {}, rows_ = {}, sides_ = {};
        model_.matrix = transpose(context, columns_.finish(model_.rows.size()).view());
        return std::move(model_);
    }

    Fields f_;
    Dialect dialect_;
    bool fixed_;
    const Heading *heading_ = headings;
    size_t heading_indent_ = 0;
    u64 commented_line_ = 0;
    bool has_ended_ = false, has_sense_ = false, among_integers_ = false;
    std::string objective_name_;
    std::string first_sets_[3]; // of RHS, RANGES and BOUNDS
    u32 objective_ = none;
    NameTable row_table_, col_table_;
    Growing<Row> rows_;      // by number in row_table_, dropped ones too
    Growing<Sides> sides_;   // the same; apart, so that COLUMNS keeps little in the cache
    Growing<Stated> stated_; // by column
    Lines columns_;
    QuadraticLines quadratic_;
    Draft model_;
};

} // namespace crlp::mps

// What a reader makes of a file: a model with notes, or a fault.
#pragma once

#include <cmath>
#include <vector>

#include "../arithmetic/matrix.h"
#include "names.h"
#include "rounding.h"

namespace crlp {

constexpr double huge_bound = 1e20; // from here on a bound is infinite
constexpr size_t most_indices = (size_t{1} << 31) - 1;

using Parts = std::initializer_list<Word>;

// Joins a message. A long part can only be the user's text, of which the start is enough.
[[gnu::noinline]] inline std::string message(u64 line, Parts parts) {
    std::string text = line ? "line " + std::to_string(line) + ": " : "";
    for (const Word part : parts)
        text.append(part.substr(0, 200)).append(part.size() > 200 ? "..." : "");
    return text;
}

struct Fault {
    u64 line;
    std::string text;
};

[[noreturn, gnu::noinline]] inline void refuse(u64 line, Parts parts) {
    throw Fault{line, message(line, parts)};
}

constexpr Word not_covered = ", which crlp does not take";
constexpr Word quadratic_rows = "the model has quadratic constraints";
constexpr Word several_objectives = "the model has several objectives; keep one, or combine them";
constexpr Word write_a_point = "); write a point, and no thousands separator";

// Warnings. Of each kind the first is spelt out, and the others are counted.
class Notes {
  public:
    struct Note {
        Word kind;
        std::string text;
        u64 more;
    };
    std::vector<Note> all;

    [[gnu::noinline]] void add(Word kind, u64 line, Parts parts) {
        for (Note &note : all)
            if (note.kind == kind)
                return void(++note.more);
        all.push_back({kind, message(line, parts), 0});
    }
};

// Lower and upper bounds with their names: the rows of a model, or its columns.
struct Side {
    NameList names;
    Growing<double> lower, upper;

    u32 size() const { return u32(lower.size()); }

    void push(double low, double high) {
        if (lower.size() == most_indices)
            refuse(0, {"the model has too many rows or columns; the limit is 2,147,483,647"});
        lower.push(low), upper.push(high);
    }
};

// The usual ways to write infinity do not count.
inline bool is_made_infinite(double upper) {
    return upper > huge_bound && upper != 1e30 && upper != infinity;
}

inline void check_bounds(u64 line, Word name, double lower, double upper) {
    if (!(lower < huge_bound))
        refuse(line, {"the lower bound of ", name, " is +infinity, as is all from 1e20"});
    if (!(upper > -huge_bound))
        refuse(line, {"the upper bound of ", name, " is -infinity, as is all from -1e20"});
}

// Rows or columns of a matrix, added one after the other.
struct Lines {
    Growing<u32> start, index;
    Growing<double> value;

    u32 entries() const { return u32(index.size()); }

    void push(u32 place, double coefficient) {
        if (index.size() == most_indices)
            refuse(0, {"the model has too many nonzeros; the limit is 2,147,483,647"});
        index.push(place), value.push(coefficient);
    }

    OwnedMatrix<double> finish(u32 width) {
        start.push(entries());
        const u32 count = u32(start.size() - 1);
        return {count, width, start.release(), index.release(), value.release()};
    }
};

// Of the objective x Q x / 2. Each value is added to an entry of Q's upper triangle.
struct QuadraticTerms {
    Growing<u32> row, col;
    Growing<double> value;
    u64 first_line = 0;

    void add(u64 line, u32 first, u32 second, double entry) {
        if (value.size() == most_indices / 2)
            refuse(0, {"the objective has too many quadratic terms; the limit is 1,073,741,823"});
        first_line = first_line ? std::min(first_line, line) : line;
        row.push(std::min(first, second)), col.push(std::max(first, second)), value.push(entry);
    }
};

struct Draft {
    Side rows, cols;
    Growing<double> cost;
    Growing<bool> integer;
    OwnedMatrix<double> matrix; // by rows, sorted, without zeros
    QuadraticTerms quadratic;
    double offset = 0;
    bool maximize = false;
    // Constants that stand on the left of a row. The caller subtracts them as exact decimals.
    Growing<u32> moved_rows;
    Growing<double> moved_values;
    bool escaped_names = false; // in Xpress's way, for the caller to undo
    Notes notes;
    LongNumbers long_numbers;
    Sums sums;
    bool written_rounded = false; // the file says that it is not quite the model that was written
    std::string huge_bound_of;    // the first row or column with a bound that was made infinite

    void add_column(bool is_integer = false) {
        cols.push(0, infinity), cost.push(0), integer.push(is_integer);
    }

    void make_binary(u32 col) {
        integer[col] = true;
        cols.lower[col] = std::max(cols.lower[col], 0.0);
        cols.upper[col] = std::min(cols.upper[col], 1.0);
    }

    void settle_bounds() {
        for (Side *side : {&rows, &cols})
            for (u32 k = 0; k < side->size(); ++k) {
                double &low = side->lower[k], &high = side->upper[k];
                check_bounds(0, side->names[k], low, high);
                if (huge_bound_of.empty() && (is_made_infinite(-low) || is_made_infinite(high)))
                    huge_bound_of = side->names[k];
                low = low <= -huge_bound ? -infinity : low;
                high = high >= huge_bound ? infinity : high;
            }
    }
};

} // namespace crlp

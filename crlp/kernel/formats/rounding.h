// Where a reader rounds, so that exact solving can undo it or warn of it.
#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "../arithmetic/growing.h"
#include "numbers.h"

namespace crlp {

// The first numbers of a file that have more than the 15 digits which every double keeps.
class LongNumbers {
  public:
    struct Number {
        u64 line;
        std::string text;
    };
    std::vector<Number> first;
    bool has_more = false;

    void notice(Word word, double value, u64 line) {
        const bool tiny = std::abs(value) < std::numeric_limits<double>::min();
        if (word.size() > (tiny ? 4 : safe_digits) && !has_more)
            keep(word, tiny ? 0 : safe_digits, line);
    }

  private:
    static constexpr size_t safe_digits = 15, most_kept = 200;

    [[gnu::noinline]] void keep(Word word, size_t safe, u64 line) {
        const Word significand = word.substr(0, word.find_first_of("eEdD"));
        const size_t begin = significand.find_first_of("123456789");
        if (begin == Word::npos)
            return;
        const Word digits =
            significand.substr(begin, significand.find_last_of("123456789") + 1 - begin);
        if (digits.size() - (digits.find('.') != Word::npos) <= safe)
            return;
        for (const Number &known : first)
            if (known.text == word)
                return;
        has_more = first.size() == most_kept;
        if (!has_more)
            first.push_back({line, std::string(word)});
    }
};

// The sums that a reader forms: of a repeated term, or of a side and its range.
class Sums {
  public:
    enum Part { matrix, cost, offset, row_lower, row_upper }; // as in formats/rounding.py
    Growing<double> records; // six numbers for each: part, row, column, a, b and a + b

    double add(Part part, u32 row, u32 col, double a, double b) {
        const double sum = a + b;
        const bool whole =
            a == std::floor(a) && b == std::floor(b) && std::abs(a) + std::abs(b) < 0x1p53;
        if (a != 0 && b != 0 && !whole && std::isfinite(sum)) {
            const double record[] = {double(part), double(row), double(col), a, b, sum};
            records.append(record, 6);
        }
        return sum;
    }

    // Forgets the sums of the last row, which the reader has dropped.
    void drop_row(u32 row) {
        for (size_t size; (size = records.size()); records.truncate(size - 6))
            if (records[size - 6] != matrix || records[size - 5] != row)
                return;
    }
};

} // namespace crlp

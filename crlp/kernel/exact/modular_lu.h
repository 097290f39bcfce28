// A sparse LU factorisation modulo a prime. No pivot is too small there, so only fill matters.
#pragma once

#include <queue>

#include "../arithmetic/matrix.h"

namespace crlp {

using i128 = __int128;

// The prime is below 2^48, so 2^31 products of residues can be added before one reduction.
struct Prime {
    i64 value;

    i64 reduce(i128 x) const {
        const i64 rest = i64(x % value);
        return rest < 0 ? rest + value : rest;
    }

    // a - b * c. The rounded quotient is off by at most one, so the wrapped difference is right.
    i64 subtract_product(i64 a, i64 b, i64 c, double c_over_prime) const {
        const u64 quotient = u64(i64(double(b) * c_over_prime));
        i64 rest = a - i64(u64(b) * u64(c) - quotient * u64(value));
        rest += rest < 0 ? value : 0;
        rest += rest < 0 ? value : 0;
        return rest >= value ? rest - value : rest;
    }

    i64 inverse(i64 x) const { // by Euclid's algorithm
        i64 factor = 1, previous = 0;
        for (i64 above = value; x != 1; above = std::exchange(x, above % x))
            previous = std::exchange(factor, previous - above / x * factor);
        return reduce(factor);
    }
};

class ModularLu {
  public:
    struct Entry {
        u32 index;
        i64 value;
    };
    using Line = std::vector<Entry>;

    // One step of the elimination.
    struct Pivot {
        u32 row, col;
        i64 inverse;
        Line rest_of_row; // by column
        Line multiples;   // by row: how often the pivot's row was subtracted from it
    };

    const Prime prime;
    std::vector<Pivot> pivots; // as many as the rank

    // `a` has sorted rows. Its entries are taken modulo the prime.
    ModularLu(const Context &context, Matrix<i64> a, i64 modulus)
        : prime{modulus}, rows_(a.rows), rows_of_col_(a.cols), col_sizes_(a.cols, 0) {
        for (u32 i = 0; i < a.rows; ++i)
            for (size_t k = a.start[i]; k < a.start[i + 1]; ++k)
                if (const i64 residue = prime.reduce(a.value[k]))
                    rows_[i].push_back({a.index[k], residue}), note_entry(i, a.index[k]);
        for (u32 i = 0; i < a.rows; ++i)
            short_rows_.emplace(rows_[i].size(), i);
        for (u32 j = 0; j < a.cols; ++j)
            short_cols_.emplace(col_sizes_[j], j);
        while (drop_stale(short_cols_, [&](u32 j) { return col_sizes_[j]; })) {
            drop_stale(short_rows_, [&](u32 i) { return rows_[i].size(); });
            const auto [row, col] = cheapest_pivot();
            eliminate(row, col);
            context.poll();
        }
        rows_ = {}, rows_of_col_ = {}, short_rows_ = {}, short_cols_ = {};
    }

    // Solves A x = b, or its transpose, for a square matrix of full rank. This uses up `b`.
    void solve(std::vector<i128> &b, i64 *x, bool transposed) const {
        for (const Pivot &pivot : pivots) {
            i128 &own = b[transposed ? pivot.col : pivot.row];
            const i64 value = transposed ? divided(own, pivot) : prime.reduce(own);
            own = value;
            if (value != 0)
                for (const Entry &entry : transposed ? pivot.rest_of_row : pivot.multiples)
                    b[entry.index] -= i128{entry.value} * value;
        }
        for (auto pivot = pivots.rbegin(); pivot != pivots.rend(); ++pivot) {
            i128 sum = b[transposed ? pivot->col : pivot->row];
            for (const Entry &entry : transposed ? pivot->multiples : pivot->rest_of_row)
                sum -= i128{entry.value} * x[entry.index];
            if (transposed)
                x[pivot->row] = prime.reduce(sum);
            else
                x[pivot->col] = divided(sum, *pivot);
        }
    }

  private:
    // Rows or columns by their number of entries. A line is queued again whenever that changes.
    using Sized = std::pair<size_t, u32>;
    using Queue = std::priority_queue<Sized, std::vector<Sized>, std::greater<>>;

    // Returns whether a line with entries is left; it is then on top.
    template <class Size> static bool drop_stale(Queue &queue, const Size &size_of) {
        while (!queue.empty() &&
               (!queue.top().first || queue.top().first != size_of(queue.top().second)))
            queue.pop();
        return !queue.empty();
    }

    i64 divided(i128 x, const Pivot &pivot) const {
        return prime.reduce(i128{prime.reduce(x)} * pivot.inverse);
    }

    void note_entry(u32 i, u32 j) { rows_of_col_[j].push_back(i), ++col_sizes_[j]; }

    i64 at(u32 i, u32 j) const { // 0 if there is no such entry
        const auto before = [](const Entry &entry, u32 col) { return entry.index < col; };
        const auto found = std::lower_bound(rows_[i].begin(), rows_[i].end(), j, before);
        return found != rows_[i].end() && found->index == j ? found->value : 0;
    }

    // Markowitz's rule, among the entries of the shortest row and of the shortest column.
    std::pair<u32, u32> cheapest_pivot() const {
        std::pair<u32, u32> best;
        size_t least_fill = ~size_t{0};
        const auto consider = [&](u32 i, u32 j) {
            const size_t fill = (rows_[i].size() - 1) * (col_sizes_[j] - 1);
            if (fill < least_fill && at(i, j))
                best = {i, j}, least_fill = fill;
        };
        const u32 row = short_rows_.top().second, col = short_cols_.top().second;
        for (const u32 i : rows_of_col_[col])
            consider(i, col);
        for (const Entry &entry : rows_[row])
            consider(row, entry.index);
        return best;
    }

    void eliminate(u32 row, u32 col) {
        Pivot pivot{row, col, prime.inverse(at(row, col)), {}, {}};
        for (const Entry &entry : std::exchange(rows_[row], {}))
            if (entry.index != col)
                pivot.rest_of_row.push_back(entry), --col_sizes_[entry.index];
        for (const u32 i : std::exchange(rows_of_col_[col], {}))
            if (const i64 value = at(i, col)) {
                pivot.multiples.push_back({i, divided(value, pivot)});
                subtract(i, pivot, pivot.multiples.back().value);
                short_rows_.emplace(rows_[i].size(), i);
            }
        col_sizes_[col] = 0;
        for (const Entry &entry : pivot.rest_of_row)
            short_cols_.emplace(col_sizes_[entry.index], entry.index);
        pivots.push_back(std::move(pivot));
    }

    // Subtracts a multiple of the pivot's row from row i, which loses the pivot's column.
    void subtract(u32 i, const Pivot &pivot, i64 multiple) {
        const double ratio = double(multiple) / double(prime.value);
        auto own = rows_[i].cbegin();
        const auto end = rows_[i].cend();
        const auto keep_before = [&](u32 col) {
            for (; own != end && own->index < col; ++own)
                if (own->index != pivot.col)
                    merged_.push_back(*own);
        };
        merged_.clear();
        for (const Entry &entry : pivot.rest_of_row) {
            keep_before(entry.index);
            const bool is_new = own == end || own->index != entry.index;
            const i64 before = is_new ? 0 : (own++)->value;
            if (is_new)
                note_entry(i, entry.index);
            if (const i64 after = prime.subtract_product(before, entry.value, multiple, ratio))
                merged_.push_back({entry.index, after});
            else
                --col_sizes_[entry.index];
        }
        keep_before(none);
        rows_[i] = merged_;
    }

    // What is still to be eliminated. `rows_of_col_` may list rows that have lost their entry.
    std::vector<Line> rows_;
    std::vector<std::vector<u32>> rows_of_col_;
    std::vector<size_t> col_sizes_;
    Queue short_rows_, short_cols_;
    Line merged_; // work space
};

} // namespace crlp

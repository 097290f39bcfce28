// Sparse matrices by rows, and their transposes.
#pragma once

#include <stdexcept>
#include <type_traits>
#include <utility>

#include "context.h"

namespace crlp {

struct NoValue {}; // the entries of a matrix whose coefficients are all the same

template <class Value> constexpr bool has_values = !std::is_same_v<Value, NoValue>;

// Row i holds the entries start[i] to start[i + 1] - 1. Entries may be unsorted, repeated or zero.
template <class Value> struct Matrix {
    u32 rows = 0, cols = 0;
    const u32 *start = nullptr, *index = nullptr;
    const Value *value = nullptr;

    u32 entries() const { return start[rows]; }

    template <class Other> Matrix<Other> with(const Other *values) const {
        return {rows, cols, start, index, values};
    }

    // Threads for a task in which each needs an array over the columns.
    u32 scatter_parts(const Context &context) const {
        return std::min(context.parts(entries()), 2 + entries() / (2 * cols + 1));
    }

    // Calls task(part, first row, end row) on blocks with about the same number of entries.
    template <class Task> void blocks(const Context &context, u32 parts, const Task &task) const {
        context.slices(parts, entries(), [&](u32 part, size_t begin, size_t end) {
            const auto row = [&](size_t k) {
                return u32(std::lower_bound(start, start + rows, k) - start);
            };
            task(part, row(begin), part + 1 == parts ? rows : row(end));
        });
    }
};

template <class Value> struct OwnedMatrix {
    u32 rows = 0, cols = 0;
    Buffer<u32> start, index;
    Buffer<Value> value;

    Matrix<Value> view() const { return {rows, cols, start.data(), index.data(), value.data()}; }
};

// SciPy does not check the index arrays that it is given, and every loop here trusts them.
template <class Value> void check_indices(const Context &context, Matrix<Value> a, size_t stored) {
    const auto require = [](bool valid) {
        if (!valid)
            throw std::invalid_argument("the sparse matrix has an index out of range");
    };
    require(a.start[0] == 0 && a.entries() <= stored);
    const u32 parts = context.parts(a.entries());
    context.slices(parts, a.entries(), [&, a](u32 part, size_t begin, size_t end) {
        // All valid numbers are below 2^31, so a sign bit marks a fault and the loops vectorise.
        u32 signs = 0;
        const size_t last = size_t{a.rows} * (part + 1) / parts;
        for (size_t i = size_t{a.rows} * part / parts; i < last; ++i)
            signs |= a.start[i + 1] | (a.start[i + 1] - a.start[i]);
        for (size_t k = begin; k < end; ++k)
            signs |= a.index[k] | (a.cols - 1 - a.index[k]);
        require(!(signs >> 31));
    });
}

// counts[part][j] is the number of entries of column j in that block of rows.
using ColumnCounts = std::vector<Buffer<u32>>;

template <class Value> ColumnCounts count_columns(const Context &context, Matrix<Value> a) {
    ColumnCounts counts(a.scatter_parts(context));
    a.blocks(context, u32(counts.size()), [&, a](u32 part, u32 first, u32 last) {
        counts[part] = Buffer<u32>(a.cols, 0);
        u32 *count = counts[part].data();
        for (size_t k = a.start[first], end = a.start[last]; k < end; ++k)
            ++count[a.index[k]];
    });
    return counts;
}

inline Buffer<u32> column_degrees(const ColumnCounts &counts, size_t cols) {
    Buffer<u32> degrees(cols, 0);
    for (const auto &count : counts)
        std::transform(&count[0], &count[cols], degrees.data(), degrees.data(), std::plus<>());
    return degrees;
}

// `counts` may be empty; it is passed where an earlier step has already counted.
template <class Value>
OwnedMatrix<Value> transpose(const Context &context, Matrix<Value> a, ColumnCounts counts = {}) {
    if (counts.empty())
        counts = count_columns(context, a);
    OwnedMatrix<Value> t{a.cols, a.rows, Buffer<u32>(a.cols + size_t{1}), Buffer<u32>(a.entries()),
                         Buffer<Value>(has_values<Value> ? a.entries() : 0)};
    u32 total = 0;
    for (u32 j = 0; j < a.cols; ++j) {
        t.start[j] = total;
        for (auto &count : counts)
            total += std::exchange(count[j], total);
    }
    t.start[a.cols] = total;
    a.blocks(context, u32(counts.size()), [&, a](u32 part, u32 first, u32 last) {
        u32 *next = counts[part].data(), *index = t.index.data();
        [[maybe_unused]] Value *value = t.value.data();
        for (u32 i = first; i < last; ++i)
            for (size_t k = a.start[i], end = a.start[i + 1]; k < end; ++k) {
                const u32 place = next[a.index[k]]++;
                index[place] = i;
                if constexpr (has_values<Value>)
                    value[place] = a.value[k];
            }
    });
    return t;
}

} // namespace crlp

// Checks in exact arithmetic that a partition found modulo a prime is equitable.
#pragma once

#include <atomic>

#include "../arithmetic/exact_sum.h"
#include "../arithmetic/matrix.h"
#include "colouring.h"

namespace crlp {

// Whether each row has the same sums into the classes of `cols` as the rest of its class.
template <class Code>
bool rows_agree(const Context &context, Matrix<Code> a, const std::vector<Rational> &numbers,
                const Colouring &rows, const Colouring &cols) {
    // Each row is compared with the previous one of its class, so none is read more than twice.
    const Buffer<u32> previous(a.rows), latest(rows.classes(), none);
    for (u32 i = 0; i < a.rows; ++i)
        previous[i] = std::exchange(latest[rows.of[i]], i);

    std::atomic<bool> agree{true};
    a.blocks(context, context.parts(16 * size_t{a.entries()}), [&](u32 part, u32 first, u32 last) {
        std::vector<u64> own, other, only_own, only_other; // column class and code, sorted
        std::vector<Rational> terms;
        const auto load = [&](u32 i, std::vector<u64> &entries) {
            entries.clear();
            for (u32 k = a.start[i]; k < a.start[i + 1]; ++k)
                entries.push_back(u64{cols.of[a.index[k]]} << 32 | a.value[k]);
            std::sort(entries.begin(), entries.end());
        };
        for (u32 i = first; i < last && agree; ++i) {
            if (part == 0 && i % 4096 == 0)
                context.poll();
            if (previous[i] == none)
                continue;
            load(i, own), load(previous[i], other);
            only_own.clear(), only_other.clear();
            std::set_difference(own.begin(), own.end(), other.begin(), other.end(),
                                std::back_inserter(only_own));
            std::set_difference(other.begin(), other.end(), own.begin(), own.end(),
                                std::back_inserter(only_other));
            while (!only_own.empty() || !only_other.empty()) {
                const u64 cls = std::max(only_own.empty() ? 0 : only_own.back(),
                                         only_other.empty() ? 0 : only_other.back()) >>
                                32;
                terms.clear();
                for (auto *rest : {&only_own, &only_other})
                    for (; !rest->empty() && rest->back() >> 32 == cls; rest->pop_back()) {
                        terms.push_back(numbers[u32(rest->back())]);
                        terms.back().numerator *= rest == &only_own ? 1 : -1;
                    }
                if (!ExactSum(terms).is_zero())
                    agree = false;
            }
        }
    });
    return agree;
}

template <class Code>
bool is_equitable(const Context &context, Matrix<Code> a, const std::vector<Rational> &numbers,
                  const Colourings &sides) {
    return rows_agree(context, a, numbers, sides[0], sides[1]) &&
           rows_agree(context, transpose(context, a).view(), numbers, sides[1], sides[0]);
}

} // namespace crlp

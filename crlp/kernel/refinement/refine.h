// The coarsest equitable partition: chooses the arithmetic and joins the phases.
#pragma once

#include "confirm.h"
#include "dictionary.h"
#include "rounds.h"
#include "screen.h"
#include "undecided.h"
#include "worklist.h"

namespace crlp {

template <class Weights>
void refine_with(const Context &context, Matrix<typename Weights::Code> a, Weights w,
                 Colourings &sides) {
    ColumnCounts counts;
    split_quickly(context, a, w, sides, split_by_totals(context, a, w, sides, counts));
    on_undecided(context, a, sides, [&](auto part, Colourings &colourings) {
        if (&colourings != &sides)
            counts.clear();
        run_worklist(context, part, w, colourings, std::move(counts));
    });
}

template <class Code>
void refine_coded(const Context &context, Matrix<double> a, Coded<Code> coded, Colourings &sides) {
    for (const double value : coded.values)
        if (!std::isfinite(value))
            throw std::domain_error("not finite");
    const Matrix<Code> matrix = a.with<Code>(coded.codes.data());
    const std::vector<Rational> numbers = read_values(std::exchange(coded.values, {}));
    if (const auto table = scale_to_integers(numbers, a.entries()))
        return refine_with(context, matrix, Scaled<Code>{table->data()}, sides);

    // Splits made modulo a prime are right, so after a collision the next prime goes on from them.
    const Buffer<u64> table(numbers.size());
    for (Modulus modulus = Modulus::largest_prime();; modulus = modulus.previous_prime()) {
        context.slices(context.parts(64 * numbers.size()), numbers.size(),
                       [&](u32, size_t begin, size_t end) {
                           for (size_t k = begin; k < end; ++k)
                               table[k] = modulus.residue(numbers[k]);
                       });
        refine_with(context, matrix, Modular<Code>{table.data(), modulus}, sides);
        bool confirmed = true;
        on_undecided(context, matrix, sides, [&](auto part, Colourings &colourings) {
            confirmed = is_equitable(context, part, numbers, colourings);
        });
        if (confirmed)
            return;
    }
}

// Refines `sides` in place. Throws std::domain_error if a coefficient is not finite.
inline void refine(const Context &context, Matrix<double> a, Colourings &sides) {
    constexpr size_t few = 4096; // distinct coefficients
    if (a.entries() == 0)
        return;
    if (std::isnormal(a.value[0]) && all_same(context, a.value, a.entries()))
        return refine_with(context, a.with<NoValue>(nullptr), Counting{}, sides);
    if (auto coded = encode<u16>(context, a.value, a.entries(), few))
        return refine_coded(context, a, std::move(*coded), sides);
    screen(context, a, sides);
    const auto read_and_refine = [&](Matrix<double> part, Colourings &colourings) {
        refine_coded(context, part, *encode<u32>(context, part.value, part.entries()), colourings);
    };
    on_undecided(context, a, sides, read_and_refine, /*are_entries_expensive=*/true);
}

// Splits `colouring` so that vertices stay together only if their values are equal by the rule for
// coefficients. Values may be infinite, but not NaN.
inline void split_by_value(const Context &context, const double *values, Colouring &colouring) {
    if (all_same(context, values, colouring.vertices))
        return;
    const Coded<u32> coded = *encode<u32>(context, values, colouring.vertices);
    std::vector<u64> keys(coded.values.size());
    for_each_cluster(coded.values, [&](double low, double, auto first, auto last) {
        for (; first != last; ++first)
            keys[first->second] = bits_of(coded.values[first->second] < 0 ? -low : low);
    });
    colouring.split([&](u32 v) { return keys[coded.codes[v]]; });
}

} // namespace crlp

// Three ways to add coefficients. In each, equal sums of rationals give equal results.
//   weight(values, k)       entry k as a summand
//   add(a, b)               the sum of two summands
//   mix(h, values, k, r)    h + weight * r, the step of a linear hash; r < 2^61
#pragma once

#include <numeric>

#include "../arithmetic/matrix.h"
#include "../arithmetic/rational.h"

namespace crlp {

// All coefficients are the same, so sums are counts. Exact.
struct Counting {
    using Code = NoValue;
    using Sum = u32;
    Sum weight(const Code *, size_t) const { return 1; }
    template <class T> T add(T a, T b) const { return a + b; }
    u64 mix(u64 h, const Code *, size_t, u64 r) const { return h + r; }
};

// Coefficients times their common denominator, in two's complement. Exact.
template <class C> struct Scaled {
    using Code = C;
    using Sum = u64;
    const u64 *table;
    Sum weight(const Code *codes, size_t k) const { return table[codes[k]]; }
    u64 add(u64 a, u64 b) const { return a + b; }
    u64 mix(u64 h, const Code *codes, size_t k, u64 r) const { return h + weight(codes, k) * r; }
};

// The table of Scaled, unless a sum of `terms` entries could overflow.
inline std::optional<std::vector<u64>> scale_to_integers(const std::vector<Rational> &numbers,
                                                         size_t terms) {
    const u64 limit = (u64{1} << 62) / (terms + 1);
    const auto multiply = [limit](u64 &x, u64 factor, int times = 1) {
        for (; times > 0; --times)
            if (__builtin_mul_overflow(x, factor, &x) || x > limit)
                return false;
        return true;
    };
    u64 denominator = 1;
    int twos = 1 << 20, fives = 1 << 20;
    for (const Rational &r : numbers) {
        if (r.numerator == 0)
            continue;
        twos = std::min(twos, r.twos), fives = std::min(fives, r.fives);
        if (!multiply(denominator, r.denominator / std::gcd(denominator, r.denominator)))
            return std::nullopt;
    }
    std::vector<u64> table;
    for (const Rational &r : numbers) {
        u64 x = u64(std::abs(r.numerator));
        if (!multiply(x, denominator / r.denominator) || !multiply(x, 2, r.twos - twos) ||
            !multiply(x, 5, r.fives - fives))
            return std::nullopt;
        table.push_back(r.numerator < 0 ? -x : x);
    }
    return table;
}

// Arithmetic modulo an odd number below 2^62, on residues in Montgomery's form x * 2^64.
class Modulus {
  public:
    explicit Modulus(u64 odd) : p_(odd), inverse_(odd) {
        for (int step = 0; step < 5; ++step)
            inverse_ *= 2 - p_ * inverse_;
        const u128 one = (u128{1} << 64) % p_;
        square_ = u64(one * one % p_);
    }

    static Modulus largest_prime() { return Modulus((u64{1} << 62) - 57); }

    Modulus previous_prime() const {
        Modulus next(p_ - 2);
        while (!next.is_prime())
            next = Modulus(next.p_ - 2);
        return next;
    }

    u64 add(u64 a, u64 b) const { return std::min(a + b, a + b - p_); }

    u64 multiply(u64 a, u64 b) const {
        const u128 product = u128{a} * b;
        const u64 result = u64(product >> 64) - u64((u128{u64(product) * inverse_} * p_) >> 64);
        return std::min(result, result + p_);
    }

    u64 residue(const Rational &r) const {
        u64 top = from(u64(std::abs(r.numerator)));
        top = multiply(top, power(from(r.twos < 0 ? (p_ + 1) / 2 : 2), std::abs(r.twos)));
        top = multiply(top, power(from(5), std::max(r.fives, 0)));
        if (r.denominator > 1 || r.fives < 0) {
            const u64 bottom = multiply(from(r.denominator), power(from(5), std::max(-r.fives, 0)));
            top = multiply(top, power(bottom, p_ - 2));
        }
        return r.numerator < 0 ? p_ - top : top;
    }

  private:
    u64 from(u64 x) const { return multiply(x, square_); }

    u64 power(u64 base, u64 exponent) const {
        u64 result = from(1);
        for (; exponent; exponent >>= 1, base = multiply(base, base))
            if (exponent & 1)
                result = multiply(result, base);
        return result;
    }

    // Miller and Rabin's test, which these bases make exact below 2^64.
    bool is_prime() const {
        const int twos = __builtin_ctzll(p_ - 1);
        for (const u64 base : {2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37}) {
            u64 x = power(from(base), (p_ - 1) >> twos);
            bool passed = x == from(1);
            for (int k = 0; k < twos; ++k, x = multiply(x, x))
                passed |= x == from(p_ - 1);
            if (!passed)
                return false;
        }
        return true;
    }

    u64 p_, inverse_, square_;
};

// Coefficients modulo a prime. Distinct sums can collide, so the result needs confirming.
template <class C> struct Modular {
    using Code = C;
    using Sum = u64;
    const u64 *table;
    Modulus modulus;
    Sum weight(const Code *codes, size_t k) const { return table[codes[k]]; }
    u64 add(u64 a, u64 b) const { return modulus.add(a, b); }
    u64 mix(u64 h, const Code *codes, size_t k, u64 r) const {
        return add(h, modulus.multiply(weight(codes, k), r));
    }
};

} // namespace crlp

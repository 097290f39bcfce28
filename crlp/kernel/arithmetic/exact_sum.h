// Sums of rationals without rounding.
#pragma once

#include "rational.h"

namespace crlp {

// A natural number of any size: 64-bit digits, lowest first, with no leading zero.
class Natural {
  public:
    explicit Natural(u64 value = 0) { carry_out(value); }

    void multiply(u64 factor) { // factor > 0
        u128 carry = 0;
        for (u64 &digit : digits_) {
            carry += u128{digit} * factor;
            digit = u64(carry);
            carry >>= 64;
        }
        carry_out(u64(carry));
    }

    void multiply_powers(int twos, int fives) {
        for (; twos > 0; twos -= 63)
            multiply(u64{1} << std::min(twos, 63));
        while (fives > 0) {
            u64 power = 1;
            for (int k = 0; k < 27 && fives > 0; ++k, --fives)
                power *= 5;
            multiply(power);
        }
    }

    void add(const Natural &other) {
        digits_.resize(std::max(digits_.size(), other.digits_.size()));
        u128 carry = 0;
        for (size_t k = 0; k < digits_.size(); ++k) {
            carry += u128{digits_[k]} + other.digit(k);
            digits_[k] = u64(carry);
            carry >>= 64;
        }
        carry_out(u64(carry));
    }

    void subtract(const Natural &smaller) {
        bool borrow = false;
        for (size_t k = 0; k < digits_.size(); ++k) {
            const u128 taken = u128{smaller.digit(k)} + borrow;
            borrow = digits_[k] < taken;
            digits_[k] -= u64(taken);
        }
        while (!digits_.empty() && digits_.back() == 0)
            digits_.pop_back();
    }

    bool is_zero() const { return digits_.empty(); }

    bool operator<(const Natural &other) const {
        if (digits_.size() != other.digits_.size())
            return digits_.size() < other.digits_.size();
        return std::lexicographical_compare(digits_.rbegin(), digits_.rend(),
                                            other.digits_.rbegin(), other.digits_.rend());
    }

    // this / divisor * 2^twos, rounded
    double over(const Natural &divisor, int twos) const {
        const int places = int(digits_.size()) - int(divisor.digits_.size());
        return double(std::ldexp(leading() / divisor.leading(), 64 * places + twos));
    }

  private:
    u64 digit(size_t k) const { return k < digits_.size() ? digits_[k] : 0; }
    long double leading() const {
        return digit(digits_.size() - 1) + digit(digits_.size() - 2) * 0x1p-64L;
    }
    void carry_out(u64 carry) {
        if (carry)
            digits_.push_back(carry);
    }
    std::vector<u64> digits_;
};

class ExactSum {
  public:
    explicit ExactSum(std::vector<Rational> terms) {
        std::sort(terms.begin(), terms.end(),
                  [](const auto &a, const auto &b) { return a.denominator < b.denominator; });
        for (const Rational &term : terms)
            twos_ = std::min(twos_, term.twos), fives_ = std::min(fives_, term.fives);
        Natural positive, negative, earlier(1); // denominator_ = earlier * current
        u64 current = 1;
        for (const Rational &term : terms) {
            if (term.numerator == 0)
                continue;
            if (term.denominator != current) {
                current = term.denominator;
                earlier = denominator_;
                for (Natural *number : {&positive, &negative, &denominator_})
                    number->multiply(current);
            }
            Natural part = earlier;
            part.multiply(u64(std::abs(term.numerator)));
            part.multiply_powers(term.twos - twos_, term.fives - fives_);
            (term.numerator > 0 ? positive : negative).add(part);
        }
        negative_ = positive < negative;
        magnitude_ = negative_ ? negative : positive;
        magnitude_.subtract(negative_ ? positive : negative);
        denominator_.multiply_powers(0, -fives_);
    }

    bool is_zero() const { return magnitude_.is_zero(); }
    double rounded() const { return (negative_ ? -1 : 1) * magnitude_.over(denominator_, twos_); }

  private:
    Natural magnitude_, denominator_{1};
    int twos_ = 0, fives_ = 0;
    bool negative_ = false;
};

} // namespace crlp

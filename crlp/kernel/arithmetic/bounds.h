// The check's loops over the rows or the columns of a model. Each settles the ordinary entries in
// one pass, and lists the few that need the sizes of crlp/checking/sizes.py.
#pragma once

#include <cmath>

#include "growing.h"

namespace crlp {

struct Bounds {
    size_t size;
    const double *lower, *upper;

    // The bound that a multiplier of a minimisation presses on.
    double pressed(size_t k, double dual) const { return dual > 0 ? lower[k] : upper[k]; }
};

// The largest of the errors that are within `enough` of their size, and the places of all others.
struct Sieve {
    double enough, worst = 0;
    Growing<i64> left = {};

    void add(size_t k, double error, double size) {
        if (error <= std::min(worst, enough) * size)
            return;
        if (error <= enough * size)
            worst = error / size;
        else
            left.push(i64(k)); // NaN too
    }
};

// Sifts how far each value lies outside its bounds, against the bound that it violates. No value
// satisfies crossed bounds, not even one that sits on the upper.
inline void sift_violations(Bounds b, const double *values, Sieve &sieve) {
    for (size_t k = 0; k < b.size; ++k) {
        const double v = values[k], low = b.lower[k], high = b.upper[k];
        if (v >= low && v <= high)
            continue;
        const double nearest = std::min(std::max(v, low), high);
        sieve.add(k, std::fabs(v - nearest), std::fabs(nearest));
        if (low > high)
            sieve.worst = std::max(sieve.worst, (low - high) / std::max(low, -high));
    }
}

// Sifts the reduced costs `d` that press on no bound, or differ from `stated`, against the costs.
inline void sift_reduced_costs(Bounds b, const double *d, const double *stated, const double *costs,
                               Sieve &sieve) {
    for (size_t k = 0; k < b.size; ++k) {
        const double stray = std::isinf(b.pressed(k, d[k])) ? std::fabs(d[k]) : 0;
        sieve.add(k, std::max(std::fabs(d[k] - stated[k]), stray), std::fabs(costs[k]));
    }
}

struct Slackness {
    double total = 0, net = 0; // of each dual times the distance from its bound
    Growing<i64> stray = {};   // where there is no bound; these count with the distance from zero
};

inline Slackness slackness(Bounds b, const double *duals, const double *values) {
    Slackness found;
    double total = 0, net = 0;
    for (size_t k = 0; k < b.size; ++k) {
        const double dual = duals[k], bound = b.pressed(k, dual);
        if (dual == 0)
            continue;
        const bool stray = std::isinf(bound);
        const double term = stray ? std::fabs(dual * values[k]) : dual * (values[k] - bound);
        total += std::fabs(term), net += term;
        if (stray)
            found.stray.push(i64(k));
    }
    found.total = total, found.net = net;
    return found;
}

// The multipliers, with zero for those that press on no bound.
inline void keep_allowed(Bounds b, const double *duals, double *kept) {
    for (size_t k = 0; k < b.size; ++k)
        kept[k] = std::isinf(b.pressed(k, duals[k])) ? 0 * duals[k] + 0 : duals[k];
}

// The least, or the greatest, magnitude of the finite nonzero bounds; 0 if there is none.
inline void magnitudes(Bounds b, bool greatest, double *sizes) {
    for (size_t k = 0; k < b.size; ++k) {
        const auto size = [](double bound) { return std::isinf(bound) ? 0 : std::fabs(bound); };
        const double low = size(b.lower[k]), high = size(b.upper[k]);
        sizes[k] = greatest || low == 0 || high == 0 ? std::max(low, high) : std::min(low, high);
    }
}

} // namespace crlp

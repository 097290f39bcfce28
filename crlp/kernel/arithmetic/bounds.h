// Loops over the bounds of the rows or of the columns of a model.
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

// The sum of each multiplier times how far its value is from the bound that it presses on.
struct Slackness {
    double total = 0, net = 0; // with the magnitudes of the terms, and with their signs
    Growing<i64> stray = {};   // where there is no such bound
};

// The value k is below[k] under its lower bound, and above[k] over its upper.
inline Slackness slackness(size_t size, const double *duals, const double *below,
                           const double *above) {
    Slackness found;
    double total = 0, net = 0;
    for (size_t k = 0; k < size; ++k) {
        if (duals[k] == 0)
            continue;
        const double distance = duals[k] > 0 ? -below[k] : above[k];
        if (std::isinf(distance))
            found.stray.push(i64(k));
        else
            total += std::fabs(duals[k] * distance), net += duals[k] * distance;
    }
    found.total = total, found.net = net;
    return found;
}

// The multipliers, with zero for those that press on no bound.
inline void keep_allowed(Bounds b, const double *duals, double *kept) {
    for (size_t k = 0; k < b.size; ++k)
        kept[k] = std::isinf(b.pressed(k, duals[k])) ? 0 * duals[k] + 0 : duals[k];
}

// The least magnitude of the finite nonzero bounds; 0 if there is none.
inline void magnitudes(Bounds b, double *sizes) {
    for (size_t k = 0; k < b.size; ++k) {
        const auto size = [](double bound) { return std::isinf(bound) ? 0 : std::fabs(bound); };
        const double low = size(b.lower[k]), high = size(b.upper[k]);
        sizes[k] = low == 0 || high == 0 ? std::max(low, high) : std::min(low, high);
    }
}

} // namespace crlp

#include "../binding.h"
#include "bounds.h"
#include "factor.h"
#include "products.h"
#include "sizes.h"

namespace crlp {
namespace {

void py_check_indices(Indices indptr, Indices indices, In<double> data, u32 cols, u32 threads) {
    const nb::gil_scoped_release released;
    check_indices(interruptible(threads), view(indptr, indices, data, cols),
                  std::min(indices.size(), data.size()));
}

nb::tuple py_factor(Indices indptr, Indices indices, In<double> data, Indices rows,
                    Indices classes) {
    OwnedMatrix<double> result;
    {
        const nb::gil_scoped_release released;
        result = factor(interruptible(1), view(indptr, indices, data, u32(classes.size())),
                        unsigned_data(rows), u32(rows.size()), unsigned_data(classes));
    }
    return to_numpy(std::move(result));
}

nb::tuple py_products(Indices indptr, Indices indices, In<double> data, In<double> x,
                      In<double> y) {
    Buffer<double> ax(y.size()), terms(y.size()), aty(x.size());
    {
        const nb::gil_scoped_release released;
        products(view(indptr, indices, data, u32(x.size())), x.data(), y.data(), ax.data(),
                 terms.data(), aty.data());
    }
    return nb::make_tuple(to_numpy<double>(std::move(ax), y.size()),
                          to_numpy<double>(std::move(terms), y.size()),
                          to_numpy<double>(std::move(aty), x.size()));
}

nb::tuple py_spread_sizes(Indices indptr, Indices indices, In<double> data, In<double> rows,
                          In<double> cols, In<double> limits, bool greatest) {
    Buffer<double> of_rows(rows.size()), of_cols(cols.size());
    {
        const nb::gil_scoped_release released;
        std::copy_n(rows.data(), rows.size(), of_rows.data());
        std::copy_n(cols.data(), cols.size(), of_cols.data());
        const auto spread = greatest ? spread_sizes<true> : spread_sizes<false>;
        spread(interruptible(1), view(indptr, indices, data, u32(cols.size())), of_rows.data(),
               of_cols.data(), limits.data());
    }
    return nb::make_tuple(to_numpy<double>(std::move(of_rows), rows.size()),
                          to_numpy<double>(std::move(of_cols), cols.size()));
}

using Vector = In<double>;

Bounds bounds(const Vector &lower, const Vector &upper) {
    return {lower.size(), lower.data(), upper.data()};
}

template <class Loop> nb::tuple sifted(double enough, const Loop &loop) {
    Sieve sieve{enough};
    {
        const nb::gil_scoped_release released;
        loop(sieve);
    }
    return nb::make_tuple(sieve.worst, to_array<i64>(sieve.left));
}

template <class Loop> nb::object filled(size_t size, const Loop &loop) {
    Buffer<double> result(size);
    {
        const nb::gil_scoped_release released;
        loop(result.data());
    }
    return to_numpy<double>(std::move(result), size);
}

nb::tuple py_sift_violations(Vector lower, Vector upper, Vector values, double enough) {
    return sifted(enough,
                  [&](Sieve &s) { sift_violations(bounds(lower, upper), values.data(), s); });
}

nb::tuple py_sift_reduced_costs(Vector lower, Vector upper, Vector d, Vector stated, Vector costs,
                                double enough) {
    return sifted(enough, [&](Sieve &sieve) {
        sift_reduced_costs(bounds(lower, upper), d.data(), stated.data(), costs.data(), sieve);
    });
}

nb::tuple py_slackness(Vector lower, Vector upper, Vector duals, Vector values) {
    Slackness found;
    {
        const nb::gil_scoped_release released;
        found = slackness(bounds(lower, upper), duals.data(), values.data());
    }
    return nb::make_tuple(found.total, found.net, to_array<i64>(found.stray));
}

nb::object py_allowed(Vector lower, Vector upper, Vector duals) {
    return filled(lower.size(),
                  [&](double *out) { keep_allowed(bounds(lower, upper), duals.data(), out); });
}

nb::object py_magnitudes(Vector lower, Vector upper, bool greatest) {
    return filled(lower.size(),
                  [&](double *out) { magnitudes(bounds(lower, upper), greatest, out); });
}

} // namespace

void bind_arithmetic(nb::module_ &m) {
    m.def("check_indices", &py_check_indices);
    m.def("factor", &py_factor);
    m.def("products", &py_products);
    m.def("spread_sizes", &py_spread_sizes);
    m.def("sift_violations", &py_sift_violations);
    m.def("sift_reduced_costs", &py_sift_reduced_costs);
    m.def("slackness", &py_slackness);
    m.def("allowed", &py_allowed);
    m.def("magnitudes", &py_magnitudes);
}

} // namespace crlp

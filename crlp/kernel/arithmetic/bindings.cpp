#include "../binding.h"
#include "bounds.h"
#include "factor.h"
#include "residuals.h"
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

template <class Loop> nb::object filled(size_t size, const Loop &loop) {
    Buffer<double> result(size);
    {
        const nb::gil_scoped_release released;
        loop(result.data());
    }
    return to_numpy<double>(std::move(result), size);
}

nb::tuple py_residuals(Indices indptr, Indices indices, Vector data, Vector lower, Vector upper,
                       Vector c, Vector x, Vector y) {
    const size_t m = y.size(), n = x.size();
    Buffer<double> below(m), above(m), terms(m), least(m), reduced(n);
    {
        const nb::gil_scoped_release released;
        residuals(view(indptr, indices, data, u32(n)), bounds(lower, upper), c.data(), x.data(),
                  y.data(), {below.data(), above.data(), terms.data(), least.data()},
                  reduced.data());
    }
    const auto array = [](Buffer<double> &values, size_t size) {
        return to_numpy<double>(std::move(values), size);
    };
    return nb::make_tuple(array(below, m), array(above, m), array(terms, m), array(least, m),
                          array(reduced, n));
}

nb::tuple py_sift_violations(Vector lower, Vector upper, Vector below, Vector above, Vector terms,
                             Vector least, double tolerance) {
    Violations found = sift_violations(bounds(lower, upper), below.data(), above.data(),
                                       terms.data(), least.data(), tolerance);
    return nb::make_tuple(found.lenient, found.strict, to_array<i64>(found.left));
}

nb::object py_mismatches(Vector found, Vector stated, Vector costs, double tolerance) {
    Growing<i64> places =
        mismatches(found.size(), found.data(), stated.data(), costs.data(), tolerance);
    return to_array<i64>(places);
}

nb::object py_smallest_in_rows(Indices indptr, Indices indices, Vector data, In<i64> rows,
                               Vector sides, Vector values) {
    return filled(rows.size(), [&](double *out) {
        smallest_in_rows(view(indptr, indices, data, u32(values.size())), rows.data(), rows.size(),
                         sides.data(), values.data(), out);
    });
}

nb::tuple py_column_terms(Indices indptr, Indices indices, Vector data, Vector costs, Vector y,
                          Vector values) {
    Buffer<double> sums(costs.size());
    const nb::object smallest = filled(costs.size(), [&](double *out) {
        column_terms(view(indptr, indices, data, u32(costs.size())), costs.data(), y.data(),
                     values.data(), sums.data(), out);
    });
    return nb::make_tuple(to_numpy<double>(std::move(sums), costs.size()), smallest);
}

nb::tuple py_extended_dot(Vector a, Vector b) {
    const Extended sum = extended_dot(a.size(), a.data(), b.data());
    return nb::make_tuple(sum.high, sum.low);
}

nb::tuple py_slackness(Vector duals, Vector below, Vector above) {
    Slackness found;
    {
        const nb::gil_scoped_release released;
        found = slackness(duals.size(), duals.data(), below.data(), above.data());
    }
    return nb::make_tuple(found.total, found.net, to_array<i64>(found.stray));
}

nb::object py_allowed(Vector lower, Vector upper, Vector duals) {
    return filled(lower.size(),
                  [&](double *out) { keep_allowed(bounds(lower, upper), duals.data(), out); });
}

nb::object py_magnitudes(Vector lower, Vector upper) {
    return filled(lower.size(), [&](double *out) { magnitudes(bounds(lower, upper), out); });
}

} // namespace

void bind_arithmetic(nb::module_ &m) {
    m.def("check_indices", &py_check_indices);
    m.def("factor", &py_factor);
    m.def("residuals", &py_residuals);
    m.def("sift_violations", &py_sift_violations);
    m.def("mismatches", &py_mismatches);
    m.def("smallest_in_rows", &py_smallest_in_rows);
    m.def("column_terms", &py_column_terms);
    m.def("extended_dot", &py_extended_dot);
    m.def("spread_sizes", &py_spread_sizes);
    m.def("slackness", &py_slackness);
    m.def("allowed", &py_allowed);
    m.def("magnitudes", &py_magnitudes);
}

} // namespace crlp

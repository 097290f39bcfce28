#include "../binding.h"
#include "bounds.h"
#include "factor.h"
#include "residuals.h"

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
    Buffer<double> below(m), above(m), terms(m), norms(m), reduced(n);
    double least;
    {
        const nb::gil_scoped_release released;
        residuals(view(indptr, indices, data, u32(n)), bounds(lower, upper), c.data(), x.data(),
                  y.data(), {below.data(), above.data(), terms.data(), norms.data(), &least},
                  reduced.data());
    }
    const auto array = [](Buffer<double> &values, size_t size) {
        return to_numpy<double>(std::move(values), size);
    };
    return nb::make_tuple(array(below, m), array(above, m), array(terms, m), array(norms, m),
                          array(reduced, n), least);
}

nb::tuple py_row_errors(Vector lower, Vector upper, Vector below, Vector above, Vector terms,
                        Vector norms, Vector y, double floor, double tolerance, double rounding) {
    RowErrors found = row_errors(bounds(lower, upper), below.data(), above.data(), terms.data(),
                                 norms.data(), y.data(), floor, tolerance, rounding);
    return nb::make_tuple(found.reported, found.backward, found.total, found.is_rounding,
                          to_array<i64>(found.unpriced));
}

nb::tuple py_column_terms(Indices indptr, Indices indices, Vector data, u32 cols, Vector y) {
    Buffer<double> terms(cols);
    const nb::object norms = filled(cols, [&](double *out) {
        column_terms(view(indptr, indices, data, cols), y.data(), terms.data(), out);
    });
    return nb::make_tuple(to_numpy<double>(std::move(terms), cols), norms);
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
    m.def("row_errors", &py_row_errors);
    m.def("column_terms", &py_column_terms);
    m.def("extended_dot", &py_extended_dot);
    m.def("slackness", &py_slackness);
    m.def("allowed", &py_allowed);
    m.def("magnitudes", &py_magnitudes);
}

} // namespace crlp

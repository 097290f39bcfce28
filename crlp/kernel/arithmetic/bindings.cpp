#include "../binding.h"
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
    Buffer<double> ax(y.size()), aty(x.size());
    {
        const nb::gil_scoped_release released;
        products(view(indptr, indices, data, u32(x.size())), x.data(), y.data(), ax.data(),
                 aty.data());
    }
    return nb::make_tuple(to_numpy<double>(std::move(ax), y.size()),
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

} // namespace

void bind_arithmetic(nb::module_ &m) {
    m.def("check_indices", &py_check_indices);
    m.def("factor", &py_factor);
    m.def("products", &py_products);
    m.def("spread_sizes", &py_spread_sizes);
}

} // namespace crlp

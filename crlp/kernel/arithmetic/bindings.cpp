#include "../binding.h"
#include "factor.h"
#include "products.h"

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

} // namespace

void bind_arithmetic(nb::module_ &m) {
    m.def("check_indices", &py_check_indices);
    m.def("factor", &py_factor);
    m.def("products", &py_products);
}

} // namespace crlp

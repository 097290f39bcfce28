#include "../binding.h"
#include "lifting.h"

namespace crlp {
namespace {

// The rows, columns, powers and digits of a Digits.
struct DigitArrays {
    Indices row, col, power;
    In<i64> digit;

    explicit DigitArrays(nb::handle arrays)
        : row(nb::cast<Indices>(arrays[0])), col(nb::cast<Indices>(arrays[1])),
          power(nb::cast<Indices>(arrays[2])), digit(nb::cast<In<i64>>(arrays[3])) {}

    Digits view() const {
        return {digit.size(), unsigned_data(row), unsigned_data(col), unsigned_data(power),
                digit.data()};
    }
};

// What a lifting keeps from one call to the next.
struct Carry {
    std::vector<i128> values;
    size_t known = 0;
};

void py_factorise(ModularLu *lu, Indices indptr, Indices indices, In<i64> data, u32 cols, i64 prime,
                  nb::handle tick) {
    const nb::gil_scoped_release released;
    const Matrix<i64> a{u32(indptr.size() - 1), cols, unsigned_data(indptr), unsigned_data(indices),
                        data.data()};
    new (lu) ModularLu(interruptible(1, tick), a, prime);
}

nb::tuple py_pivots(const ModularLu &lu) {
    Growing<u32> rows, cols;
    for (const ModularLu::Pivot &pivot : lu.pivots)
        rows.push(pivot.row), cols.push(pivot.col);
    return nb::make_tuple(to_array<std::int32_t>(rows), to_array<std::int32_t>(cols));
}

void py_lift(const ModularLu &lu, bool transposed, nb::handle matrix, nb::handle side,
             nb::ndarray<i64, nb::ndim<2>, nb::c_contig, nb::device::cpu> digits, Carry &carry,
             nb::handle tick) {
    const DigitArrays a(matrix), b(side);
    const nb::gil_scoped_release released;
    carry.values.resize(digits.shape(1));
    lift(interruptible(1, tick), lu, transposed, a.view(), b.view(), carry.known, digits.shape(0),
         digits.data(), carry.values);
    carry.known = digits.shape(0);
}

} // namespace

void bind_exact(nb::module_ &m) {
    nb::class_<Carry>(m, "Carry").def(nb::init<>());
    nb::class_<ModularLu>(m, "ModularLu")
        .def("__init__", &py_factorise)
        .def("pivots", &py_pivots)
        .def("lift", &py_lift);
}

} // namespace crlp

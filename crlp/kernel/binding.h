// What the files of bindings share. Their callers check shapes and ranges; see _native.pyi.
#pragma once

#include <chrono>

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include "arithmetic/growing.h"
#include "arithmetic/matrix.h"

namespace crlp {

namespace nb = nanobind;

void bind_arithmetic(nb::module_ &m);
void bind_refinement(nb::module_ &m);
void bind_exact(nb::module_ &m);
void bind_formats(nb::module_ &m);

template <class T> using In = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Indices = In<std::int32_t>;

inline const u32 *unsigned_data(const Indices &array) {
    return reinterpret_cast<const u32 *>(array.data());
}

template <class Out, class T> nb::object to_numpy(Buffer<T> buffer, size_t size) {
    T *data = buffer.release();
    const nb::capsule owner(data, [](void *memory) noexcept { std::free(memory); });
    return nb::cast(nb::ndarray<nb::numpy, Out, nb::ndim<1>>(data, {size}, owner));
}

template <class Out, class T> nb::object to_array(Growing<T> &values) {
    const size_t size = values.size();
    return to_numpy<Out>(values.release(), size);
}

// The data, indices and indptr of a csr_array.
inline nb::tuple to_numpy(OwnedMatrix<double> a) {
    const u32 entries = a.view().entries();
    return nb::make_tuple(to_numpy<double>(std::move(a.value), entries),
                          to_numpy<std::int32_t>(std::move(a.index), entries),
                          to_numpy<std::int32_t>(std::move(a.start), a.rows + size_t{1}));
}

// Takes the GIL to look for Ctrl-C, at most 20 times a second. Then it also calls `tick`, if
// there is one, which may raise an error to end the work.
inline Context interruptible(u32 threads, nb::handle tick = {}) {
    using Clock = std::chrono::steady_clock;
    return {threads, [tick, last = Clock::now()]() mutable {
                if (Clock::now() - last < std::chrono::milliseconds(50))
                    return;
                const nb::gil_scoped_acquire gil;
                if (PyErr_CheckSignals() != 0)
                    throw nb::python_error();
                if (tick.is_valid())
                    tick();
                last = Clock::now();
            }};
}

inline Matrix<double> view(const Indices &indptr, const Indices &indices, const In<double> &data,
                           u32 cols) {
    return {u32(indptr.size() - 1), cols, unsigned_data(indptr), unsigned_data(indices),
            data.data()};
}

} // namespace crlp

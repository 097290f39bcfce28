// The Python module crlp.kernel._native.
#include "binding.h"

NB_MODULE(_native, m) {
    nanobind::register_exception_translator([](const std::exception_ptr &thrown, void *) {
        try {
            std::rethrow_exception(thrown);
        } catch (const std::bad_alloc &) {
            PyErr_SetString(PyExc_MemoryError, "out of memory");
        }
    });
    crlp::bind_arithmetic(m);
    crlp::bind_refinement(m);
    crlp::bind_exact(m);
    crlp::bind_formats(m);
}

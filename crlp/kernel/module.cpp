// The Python module crlp.kernel._native.
#include "binding.h"

NB_MODULE(_native, m) {
    crlp::bind_arithmetic(m);
    crlp::bind_refinement(m);
    crlp::bind_exact(m);
    crlp::bind_formats(m);
}

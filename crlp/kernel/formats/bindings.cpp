#include "../binding.h"
#include "lp_writer.h"
#include "mps_writer.h"
#include "read.h"

namespace crlp {
namespace {

// A message may have cut the user's text in the middle of a letter.
nb::object to_text(Word word) {
    PyObject *text = PyUnicode_DecodeUTF8(word.data(), Py_ssize_t(word.size()), "ignore");
    if (!text)
        throw nb::python_error();
    return nb::steal(text);
}

Word view_of(nb::handle text) {
    Py_ssize_t size = 0;
    const char *bytes = PyUnicode_AsUTF8AndSize(text.ptr(), &size);
    if (!bytes)
        throw nb::python_error();
    return {bytes, size_t(size)};
}

nb::object to_tuple(NameList names) {
    nb::object tuple = nb::steal(PyTuple_New(names.size()));
    for (u32 k = 0; tuple.is_valid() && k < names.size(); ++k) {
        PyTuple_SetItem(tuple.ptr(), k, to_text(names[k]).release().ptr());
        if (k % 65536 == 0 && PyErr_CheckSignals() != 0)
            throw nb::python_error();
    }
    if (!tuple.is_valid())
        throw nb::python_error();
    return tuple;
}

nb::bytes py_unify_line_ends(nb::bytes piece) {
    std::string text(piece.c_str(), piece.size());
    return nb::bytes(text.data(), unify_line_ends(text.data(), text.size()));
}

nb::dict py_read(nb::callable open, u32 threads) {
    nb::list streams; // outlives the reader, which runs without the GIL
    const Source source = [&]() -> Pieces {
        const nb::gil_scoped_acquire gil;
        const nb::object stream = open();
        streams.append(stream);
        return [stream = stream.ptr()](Growing<char> &bytes) {
            const nb::gil_scoped_acquire held;
            const nb::object piece = nb::steal(PyIter_Next(stream));
            if (PyErr_Occurred())
                throw nb::python_error();
            if (piece.is_valid()) {
                const auto content = nb::cast<nb::bytes>(piece);
                bytes.append(content.c_str(), content.size());
            }
            return piece.is_valid();
        };
    };
    Draft model;
    try {
        const nb::gil_scoped_release released;
        model = read_model(interruptible(threads), source);
    } catch (const Fault &fault) {
        PyErr_SetObject(PyExc_ValueError, to_text(fault.text).ptr());
        throw nb::python_error();
    }
    nb::list notes;
    for (const auto &note : model.notes.all)
        notes.append(nb::make_tuple(to_text(note.text), note.more));
    nb::list long_numbers;
    for (const auto &number : model.long_numbers.first)
        long_numbers.append(nb::make_tuple(number.line, to_text(number.text)));
    nb::dict parts;
    parts["matrix"] = to_numpy(std::move(model.matrix));
    QuadraticTerms &terms = model.quadratic;
    parts["quadratic"] =
        nb::make_tuple(to_array<std::int32_t>(terms.row), to_array<std::int32_t>(terms.col),
                       to_array<double>(terms.value));
    parts["quadratic_line"] = terms.first_line;
    parts["c"] = to_array<double>(model.cost);
    parts["row_lower"] = to_array<double>(model.rows.lower);
    parts["row_upper"] = to_array<double>(model.rows.upper);
    parts["col_lower"] = to_array<double>(model.cols.lower);
    parts["col_upper"] = to_array<double>(model.cols.upper);
    parts["integrality"] = to_array<bool>(model.integer);
    parts["row_names"] = to_tuple(std::move(model.rows.names));
    parts["col_names"] = to_tuple(std::move(model.cols.names));
    parts["maximize"] = model.maximize;
    parts["offset"] = model.offset;
    parts["moved"] =
        nb::make_tuple(to_array<u32>(model.moved_rows), to_array<double>(model.moved_values));
    parts["escaped_names"] = model.escaped_names;
    parts["notes"] = notes;
    parts["long_numbers"] = long_numbers;
    parts["more_long_numbers"] = model.long_numbers.has_more;
    parts["written_rounded"] = model.written_rounded;
    parts["huge_bound_of"] = to_text(model.huge_bound_of);
    parts["sums"] = to_array<double>(model.sums.records);
    return parts;
}

// Without names, the k-th is `letter` and k.
NameList to_names(nb::handle names, size_t size, const char *letter) {
    NameList list;
    for (size_t k = 0; names.is_none() && k < size; ++k)
        list.push(letter + std::to_string(k));
    for (size_t k = 0; !names.is_none() && k < size; ++k)
        list.push(view_of(names[k]));
    return list;
}

void py_write(nb::callable sink, nb::str kind, nb::object lp, nb::object triangle,
              std::optional<In<bool>> integrality, nb::str name, nb::str spare, u32 threads) {
    const auto numbers = [](nb::handle owner, const char *key) {
        return nb::cast<In<double>>(owner.attr(key));
    };
    const nb::object A = lp.attr("A");
    const auto indptr = nb::cast<Indices>(A.attr("indptr"));
    const auto indices = nb::cast<Indices>(A.attr("indices"));
    const auto data = numbers(A, "data"), cost = numbers(lp, "c");
    const auto q_indptr = nb::cast<Indices>(triangle.attr("indptr"));
    const auto q_indices = nb::cast<Indices>(triangle.attr("indices"));
    const auto q_data = numbers(triangle, "data");
    const In<double> bounds[] = {numbers(lp, "row_lower"), numbers(lp, "row_upper"),
                                 numbers(lp, "col_lower"), numbers(lp, "col_upper")};
    const NameList rows = to_names(lp.attr("row_names"), bounds[0].size(), "r");
    const NameList cols = to_names(lp.attr("col_names"), cost.size(), "c");
    const ModelView model{view(indptr, indices, data, u32(cost.size())),
                          view(q_indptr, q_indices, q_data, u32(cost.size())),
                          {rows, bounds[0].data(), bounds[1].data()},
                          {cols, bounds[2].data(), bounds[3].data()},
                          cost.data(),
                          integrality ? integrality->data() : nullptr,
                          nb::cast<double>(lp.attr("offset")),
                          nb::cast<bool>(lp.attr("maximize")),
                          view_of(name),
                          view_of(spare)};
    const bool is_mps = view_of(kind) == "mps";

    const nb::gil_scoped_release released;
    const Output::Sink to_python = [&](Word piece) {
        const nb::gil_scoped_acquire gil;
        sink(nb::bytes(piece.data(), piece.size()));
        if (PyErr_CheckSignals() != 0)
            throw nb::python_error();
    };
    Output out(to_python);
    if (is_mps)
        mps::Writer(model, out).write(interruptible(threads));
    else
        lp::Writer(model, out).write();
    out.flush();
}

} // namespace

void bind_formats(nb::module_ &m) {
    using namespace nb::literals;
    m.def("unify_line_ends", &py_unify_line_ends);
    m.def("read", &py_read, "open"_a, "threads"_a);
    m.def("write", &py_write, "sink"_a, "kind"_a, "lp"_a, "triangle"_a, "integrality"_a.none(),
          "name"_a, "spare"_a, "threads"_a);
}

} // namespace crlp

#include "../binding.h"
#include "refine.h"
#include "signs.h"

namespace crlp {
namespace {

nb::object classes_of(Colouring &colouring) {
    return to_numpy<std::int32_t>(std::move(colouring.of), colouring.vertices);
}

nb::tuple py_refine(Indices indptr, Indices indices, In<double> data, u32 cols,
                    std::optional<Indices> row_colours, std::optional<Indices> col_colours,
                    u32 threads) {
    Colourings sides;
    {
        const nb::gil_scoped_release released;
        const Context context = interruptible(threads);
        const Matrix<double> a = view(indptr, indices, data, cols);
        const size_t vertices = size_t{a.rows} + a.cols;
        context.both_sides(vertices, [&](u32 side) {
            sides[side] = Colouring(side == 0 ? a.rows : a.cols);
            if (const auto &colours = side == 0 ? row_colours : col_colours)
                sides[side].split([of = unsigned_data(*colours)](u32 v) { return of[v]; });
        });
        refine(context, a, sides);
        context.both_sides(vertices, [&](u32 side) { sides[side].renumber(); });
    }
    return nb::make_tuple(classes_of(sides[0]), classes_of(sides[1]));
}

nb::object py_classify(const std::vector<In<double>> &vectors) {
    Colouring colouring;
    {
        const nb::gil_scoped_release released;
        colouring = Colouring(u32(vectors.at(0).size()));
        for (const auto &vector : vectors)
            split_by_value(interruptible(1), vector.data(), colouring);
        colouring.renumber();
    }
    return classes_of(colouring);
}

template <class Out, class T> nb::object copied(const std::vector<T> &values) {
    Buffer<T> result(values.size());
    std::copy(values.begin(), values.end(), result.data());
    return to_numpy<Out>(std::move(result), values.size());
}

nb::object py_orient(Indices indptr, Indices indices, In<double> data, In<double> row_scales,
                     std::vector<In<double>> sizes, std::vector<Indices> colours,
                     std::vector<In<double>> signs, u32 most_rows, u32 best_rows, u32 best_cols) {
    std::vector<SignedSide> sides;
    bool possible;
    {
        const nb::gil_scoped_release released;
        for (const size_t k : {0, 1})
            sides.emplace_back(u32(colours[k].size()), unsigned_data(colours[k]), signs[k].data());
        const Quotient quotient{view(indptr, indices, data, u32(sizes[1].size())),
                                row_scales.data(), sizes[0].data(), sizes[1].data()};
        possible = orient(interruptible(1), quotient, sides[0], sides[1], [&](u32 rows, u32 cols) {
            return rows > most_rows || std::pair(cols, rows) >= std::pair(best_cols, best_rows);
        });
    }
    const auto result = [](const SignedSide &side) {
        return nb::make_tuple(copied<std::int32_t>(side.of), copied<double>(side.sign));
    };
    return possible ? nb::object(nb::make_tuple(result(sides[0]), result(sides[1]))) : nb::none();
}

} // namespace

void bind_refinement(nb::module_ &m) {
    using namespace nb::literals;
    m.def("refine", &py_refine, "indptr"_a, "indices"_a, "data"_a, "cols"_a, "row_colours"_a.none(),
          "col_colours"_a.none(), "threads"_a);
    m.def("classify", &py_classify);
    m.def("orient", &py_orient);
}

} // namespace crlp

// A libFuzzer target for the model reader. `make fuzz` builds and runs it, once for each format.
#include "../../crlp/kernel/formats/read.h"

using namespace crlp;

namespace {

void require(bool holds) {
    if (!holds)
        std::abort();
}

void check(const Draft &model) {
    const Matrix<double> a = model.matrix.view();
    require(a.rows == model.rows.size() && a.rows == model.rows.names.size());
    require(a.cols == model.cols.size() && a.cols == model.cols.names.size());
    require(a.cols == model.cost.size() && a.cols == model.integer.size());
    require(std::isfinite(model.offset) && a.start[0] == 0);
    for (u32 i = 0; i < a.rows; ++i) {
        require(a.start[i] <= a.start[i + 1]);
        for (u32 k = a.start[i]; k < a.start[i + 1]; ++k) {
            require(a.index[k] < a.cols && (k == a.start[i] || a.index[k - 1] < a.index[k]));
            require(std::isfinite(a.value[k]) && a.value[k] != 0);
        }
    }
    for (u32 j = 0; j < a.cols; ++j)
        require(std::isfinite(model.cost[j]));
    for (const Side *side : {&model.rows, &model.cols})
        for (u32 k = 0; k < side->size(); ++k)
            require(side->lower[k] < huge_bound && side->upper[k] > -huge_bound);
    const QuadraticTerms &terms = model.quadratic;
    for (size_t k = 0; k < terms.value.size(); ++k)
        require(terms.row[k] <= terms.col[k] && terms.col[k] < a.cols &&
                std::isfinite(terms.value[k]));
    for (size_t k = 0; k < model.moved_rows.size(); ++k)
        require(model.moved_rows[k] < a.rows && std::isfinite(model.moved_values[k]));
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, size_t size) {
    static const bool wants_mps = std::getenv("FORMAT") && Word(std::getenv("FORMAT")) == "mps";
    std::string text(data, data + size);
    text.resize(unify_line_ends(text.data(), size));
    const size_t piece = size % 3 ? size % 97 + 1 : size + 1; // so that the window moves everywhere
    const Source source = [&]() -> Pieces {
        return [&, done = size_t{0}](Growing<char> &bytes) mutable {
            const size_t count = std::min(piece, text.size() - done);
            bytes.append(text.data() + std::exchange(done, done + count), count);
            return count > 0;
        };
    };
    try {
        if (ModelFile(source).is_mps() == wants_mps)
            check(read_model({1, [] {}}, source));
    } catch (const Fault &) {
    }
    return 0;
}

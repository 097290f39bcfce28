// What the two writers share: the model, and the text on its way out.
#pragma once

#include "dialect.h"
#include "draft.h"

namespace crlp {

struct SideView {
    const NameList &names;
    const double *lower, *upper;
};

// The caller has made sure that the format can hold the names.
struct ModelView {
    Matrix<double> matrix;
    Matrix<double> quadratic; // the upper triangle of Q in x Q x / 2; it may have no rows
    SideView rows, cols;
    const double *cost;
    const bool *integer; // or null
    double offset;
    bool maximize;
    Word name;
    Word spare; // no name starts with this, so it makes names for the objective and for sets

    bool is_integer(u32 col) const { return integer && integer[col]; }
};

// Unlike ==, this tells -0 from 0.
inline bool identical(double a, double b) { return a == b && std::signbit(a) == std::signbit(b); }

class Output {
  public:
    using Sink = std::function<void(Word)>;

    explicit Output(const Sink &sink) : sink_(sink) {}

    Output &operator<<(Word word) { return bytes_.append(word.data(), word.size()), *this; }
    Output &operator<<(double value) {
        const char *end = print_number(bytes_.extend(24), value);
        bytes_.truncate(size_t(end - bytes_.data()));
        return *this;
    }

    size_t column() const { return bytes_.size() - line_; }

    // Blanks up to `place`, and at least `least`.
    Output &tab(size_t place, size_t least = 2) {
        const size_t count = std::max(place, column() + least) - column();
        std::memset(bytes_.extend(count), ' ', count);
        return *this;
    }

    void end_line() {
        bytes_.push('\n');
        if (bytes_.size() >= 1 << 18)
            flush();
        line_ = bytes_.size();
    }
    void line(Word text) { (*this << text).end_line(); }

    void flush() {
        sink_({bytes_.data(), bytes_.size()});
        bytes_.truncate(0);
    }

  private:
    const Sink &sink_;
    Growing<char> bytes_;
    size_t line_ = 0;
};

} // namespace crlp

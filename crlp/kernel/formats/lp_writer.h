// Writes the part of the LP format that all readers share; see dialect.h for the rest.
#pragma once

#include "output.h"

namespace crlp::lp {

class Writer {
  public:
    Writer(const ModelView &model, Output &out)
        : m_(model), out_(out), has_constant_(!identical(m_.offset, 0) || !m_.matrix.cols) {}

    void write() {
        (out_ << "\\ ").line(m_.name);
        (out_ << "\\").line(our_header);
        objective();
        out_.line("Subject To");
        bool any = false;
        for (u32 i = 0; i < m_.matrix.rows; ++i)
            any |= row(i);
        if (!any) // GLPK reads no file without rows
            (out_ << " " << our_filler << ": 0 " << any_column()).line(" >= 0");
        out_.line("Bounds");
        for (u32 j = 0; j < m_.matrix.cols; ++j)
            bounds(j);
        if (has_constant_)
            (out_ << " " << our_constant).line(" = 1");
        bool listing = false;
        for (u32 j = 0; j < m_.matrix.cols; ++j)
            if (m_.is_integer(j))
                (out_ << (std::exchange(listing, true) ? " " : "Generals\n "))
                    .line(m_.cols.names[j]);
        out_.line("End");
    }

  private:
    Word any_column() const { return m_.matrix.cols ? m_.cols.names[0] : our_constant; }

    void term(double factor, Word name, Word margin = {}) {
        if (out_.column() > 80)
            out_.end_line(), out_ << margin;
        out_ << (std::signbit(factor) ? " -" : " +") << std::abs(factor) << " " << name;
    }

    // Every column is listed, or an empty one would be lost and the others would change places.
    void objective() {
        out_.line(m_.maximize ? "Maximize" : "Minimize");
        out_ << " " << m_.spare << "obj:";
        for (u32 j = 0; j < m_.matrix.cols; ++j)
            term(m_.cost[j], m_.cols.names[j]);
        if (has_constant_) // GLPK refuses a bare number
            term(m_.offset, our_constant);
        if (m_.quadratic.entries())
            quadratic();
        out_.end_line();
    }

    void quadratic() {
        const Matrix<double> &q = m_.quadratic;
        out_ << " + [";
        for (u32 j = 0; j < q.rows; ++j)
            for (u32 k = q.start[j]; k < q.start[j + 1]; ++k) {
                const bool is_square = q.index[k] == j;
                term(is_square ? q.value[k] : 2 * q.value[k], m_.cols.names[j]);
                if (is_square)
                    out_ << " ^2";
                else
                    out_ << " * " << m_.cols.names[q.index[k]];
            }
        out_ << " ] / 2";
    }

    Output &left_side(u32 i, Word suffix = {}, Word margin = {}) {
        const Matrix<double> &a = m_.matrix;
        out_ << margin << " " << m_.rows.names[i] << suffix << ":";
        if (a.start[i] == a.start[i + 1])
            term(0, any_column(), margin);
        for (u32 k = a.start[i]; k < a.start[i + 1]; ++k)
            term(a.value[k], m_.cols.names[a.index[k]], margin);
        return out_;
    }

    // Returns whether other readers see the row.
    bool row(u32 i) {
        const double low = m_.rows.lower[i], high = m_.rows.upper[i];
        if (std::isinf(low) && std::isinf(high))
            return left_side(i, "", "\\~ ").line(" >= -inf"), false;
        if (identical(low, high))
            return (left_side(i) << " = " << low).end_line(), true;
        const bool both = !std::isinf(low) && !std::isinf(high);
        if (!std::isinf(low))
            (left_side(i, both ? "lo" : "") << " >= " << low).end_line();
        if (both)
            out_.line(our_range);
        if (!std::isinf(high))
            (left_side(i, both ? "up" : "") << " <= " << high).end_line();
        return true;
    }

    void bounds(u32 j) {
        const double low = m_.cols.lower[j], high = m_.cols.upper[j];
        const Word name = m_.cols.names[j];
        if (std::isinf(high) && identical(low, 0))
            return;
        out_ << " ";
        if (std::isinf(high) && std::isinf(low))
            out_ << name << " free";
        else if (std::isinf(high) || identical(low, high))
            out_ << name << (std::isinf(high) ? " >= " : " = ") << low;
        else
            out_ << low << " <= " << name << " <= " << high;
        out_.end_line();
    }

    const ModelView &m_;
    Output &out_;
    const bool has_constant_;
};

} // namespace crlp::lp

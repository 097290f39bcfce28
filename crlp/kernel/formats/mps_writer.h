// Writes MPS. Fields stand in the columns of the fixed format wherever they fit.
#pragma once

#include "output.h"

namespace crlp::mps {

class Writer {
  public:
    Writer(const ModelView &model, Output &out)
        : m_(model), out_(out), objective_(named("Obj")), rhs_(named("RHS_V")),
          ranges_(named("RANGE")), bounds_(named("BOUND")) {}

    void write(const Context &context) {
        (out_ << "NAME").tab(14).line(m_.name);
        (out_ << "*").line(our_header);
        if (m_.maximize)
            out_.line("OBJSENSE\n    MAX");
        (out_ << "ROWS\n N  ").line(objective_);
        for (u32 i = 0; i < m_.matrix.rows; ++i)
            (out_ << " " << row(i).type << "  ").line(m_.rows.names[i]);
        columns(transpose(context, m_.matrix).view());
        sides();
        ranges();
        for (u32 j = 0; j < m_.matrix.cols; ++j)
            bounds(j);
        quadratic();
        out_.line("ENDATA");
    }

  private:
    struct Row {
        Word type;
        double rhs, far; // `far` is the other end of a range, or infinite
    };

    std::string named(Word role) const { return std::string(m_.spare).append(role); }

    // A range starts from its end nearer zero, which rounding would disturb most.
    Row row(u32 i) const {
        const double low = m_.rows.lower[i], high = m_.rows.upper[i];
        if (std::isinf(low) && std::isinf(high))
            return {"N", 0, infinity};
        if (identical(low, high))
            return {"E", low, infinity};
        return std::abs(low) < std::abs(high) ? Row{"G", low, high} : Row{"L", high, low};
    }

    Output &names(Word type, Word first, Word second) {
        return ((out_ << type).tab(4, 1) << first).tab(14) << second;
    }
    void entry(Word type, Word first, Word second, double value) {
        (names(type, first, second).tab(24) << value).end_line();
    }

    void section(Word title) {
        if (std::exchange(section_, title) != title)
            out_.line(title);
    }

    void marker(bool integers) {
        if (std::exchange(among_integers_, integers) != integers)
            names("", "MARKER", "'MARKER'").tab(39).line(integers ? "'INTORG'" : "'INTEND'");
    }

    void columns(Matrix<double> t) {
        section("COLUMNS");
        for (u32 j = 0; j < t.rows; ++j) {
            const Word name = m_.cols.names[j];
            marker(m_.is_integer(j));
            if (!identical(m_.cost[j], 0) || t.start[j] == t.start[j + 1])
                entry("", name, objective_, m_.cost[j]);
            for (u32 k = t.start[j]; k < t.start[j + 1]; ++k)
                entry("", name, m_.rows.names[t.index[k]], t.value[k]);
        }
        marker(false);
    }

    void sides() {
        section("RHS");
        if (!identical(m_.offset, 0))
            entry("", rhs_, objective_, -m_.offset);
        for (u32 i = 0; i < m_.matrix.rows; ++i)
            if (const double rhs = row(i).rhs; !identical(rhs, 0))
                entry("", rhs_, m_.rows.names[i], rhs);
    }

    void ranges() {
        for (u32 i = 0; i < m_.matrix.rows; ++i) {
            const auto [type, rhs, far] = row(i);
            if (std::isinf(far))
                continue;
            section("RANGES");
            const double width = std::abs(far - rhs);
            entry("", ranges_, m_.rows.names[i], width);
            // Exact solving adds a range without rounding, which gives `far` only for small
            // integers.
            const bool whole = rhs == std::floor(rhs) && far == std::floor(far) &&
                               std::abs(rhs) + std::abs(far) < 0x1p53;
            if (!whole || !identical(type == "G" ? rhs + width : rhs - width, far))
                (out_ << "*~ " << m_.rows.names[i] << " " << far).end_line();
        }
    }

    // Readers differ on the default bounds of an integer, and on the lower bound under a negative
    // upper one, so those are spelt out.
    void bounds(u32 j) {
        const double low = m_.cols.lower[j], high = m_.cols.upper[j];
        const Word name = m_.cols.names[j];
        const auto state = [&](Word type, double value = infinity) {
            section("BOUNDS");
            if (std::isinf(value))
                return names(type, bounds_, name).end_line();
            entry(type, bounds_, name, value);
        };
        if (std::isinf(low) && std::isinf(high))
            return state(" FR");
        if (identical(low, high))
            return state(" FX", low);
        if (!identical(low, 0) || high < 0)
            state(std::isinf(low) ? " MI" : " LO", low);
        if (!std::isinf(high) || m_.is_integer(j))
            state(std::isinf(high) ? " PL" : " UP", high);
    }

    void quadratic() {
        const Matrix<double> &q = m_.quadratic;
        for (u32 j = 0; j < q.rows; ++j)
            for (u32 k = q.start[j]; k < q.start[j + 1]; ++k) {
                section("QUADOBJ");
                entry("", m_.cols.names[j], m_.cols.names[q.index[k]], q.value[k]);
            }
    }

    const ModelView &m_;
    Output &out_;
    const std::string objective_, rhs_, ranges_, bounds_;
    Word section_;
    bool among_integers_ = false;
};

} // namespace crlp::mps

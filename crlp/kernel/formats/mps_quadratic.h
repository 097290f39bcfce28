// The lines of a section that states the matrix Q of the objective x Q x / 2.
#pragma once

#include <tuple>

#include "draft.h"

namespace crlp::mps {

// QMATRIX lists the whole of Q. QUADOBJ and QSECTION list one triangle, which stands for both.
class QuadraticLines {
  public:
    void add(u64 line, u32 first, u32 second, double value, bool is_whole) {
        entries_.push_back({std::min(first, second), std::max(first, second), line, value,
                            first > second, is_whole && first != second});
    }

    // Refuses what another reader would take for another matrix.
    void store(const NameList &names, QuadraticTerms &terms) {
        std::sort(entries_.begin(), entries_.end(), [](const Entry &a, const Entry &b) {
            return std::tie(a.row, a.col, a.line) < std::tie(b.row, b.col, b.line);
        });
        for (size_t k = 0; k < entries_.size(); ++k) {
            const Entry &entry = entries_[k];
            const Word row = names[entry.row], col = names[entry.col];
            if (entry.needs_mirror) {
                if (!repeats(k + 1) || !entry.is_mirrored_by(entries_[k + 1]))
                    refuse(entry.line, {"QMATRIX is not symmetric at ", row, " and ", col,
                                        "; it lists both triangles, and QUADOBJ lists one"});
                ++k;
            }
            if (repeats(k + 1))
                refuse(entries_[k + 1].line,
                       {"the quadratic term of ", row, " and ", col,
                        " is a duplicate; QUADOBJ lists one triangle, and QMATRIX lists both"});
            terms.add(entry.line, entry.row, entry.col, entry.value);
        }
    }

  private:
    struct Entry {
        u32 row, col; // in the upper triangle
        u64 line;
        double value;
        bool was_lower, needs_mirror;

        bool is_mirrored_by(const Entry &other) const {
            return other.needs_mirror && other.was_lower != was_lower &&
                   std::abs(other.value - value) <= rounding * std::abs(value);
        }
    };
    static constexpr double rounding = 1e-12;

    bool repeats(size_t k) const {
        return k < entries_.size() && entries_[k].row == entries_[k - 1].row &&
               entries_[k].col == entries_[k - 1].col;
    }

    std::vector<Entry> entries_;
};

} // namespace crlp::mps

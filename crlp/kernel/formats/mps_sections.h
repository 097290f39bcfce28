// The headings of an MPS file.
#pragma once

#include "draft.h"

namespace crlp::mps {

// Those up to `objective` make the head of the file.
enum class Section {
    name,
    sense,
    objective,
    rows,
    cuts,
    columns,
    rhs,
    ranges,
    bounds,
    triangle, // of the objective's matrix
    square,   // the whole of that
    refused,
    end
};

struct Heading {
    Word key;
    Section section;
    Word refusal = {}; // why a line of this section is refused; an empty section does no harm
};

constexpr Word sos = "the model has SOS constraints",
               piecewise = "the model has piecewise-linear terms";

constexpr Heading headings[] = {
    {"name", Section::name},
    {"objsense", Section::sense},
    {"objname", Section::objective},
    {"rows", Section::rows},
    {"lazycons", Section::rows},
    {"delayedrows", Section::rows},
    {"usercuts", Section::cuts},
    {"modelcuts", Section::cuts},
    {"columns", Section::columns},
    {"rhs", Section::rhs},
    {"ranges", Section::ranges},
    {"bounds", Section::bounds},
    {"endata", Section::end},
    {"quadobj", Section::triangle},
    {"qmatrix", Section::square},
    {"qsection", Section::triangle},
    {"sos", Section::refused, sos},
    {"sets", Section::refused, sos},
    {"pwlobj", Section::refused, piecewise},
    {"pwlcon", Section::refused, piecewise},
    {"pwlnam", Section::refused, piecewise},
    {"qcmatrix", Section::refused, quadratic_rows},
    {"csection", Section::refused, "the model has cones"},
    {"indicators", Section::refused, "the model has indicator constraints"},
    {"gencons", Section::refused, "the model has general constraints"},
    {"scenarios", Section::refused, "the model has several scenarios"},
};

// Those that are refused may too, since they are then refused by their own names.
inline bool may_follow_end(const Heading &heading) { return heading.section >= Section::triangle; }

inline const Heading *heading_of(Word word) {
    for (const Heading &heading : headings)
        if (spells(word, heading.key))
            return &heading;
    return nullptr;
}

} // namespace crlp::mps

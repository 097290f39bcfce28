// The headings of an LP file.
#pragma once

#include "lp_tokens.h"

namespace crlp::lp {

enum class Section {
    minimize,
    maximize,
    rows,
    cuts,
    bounds,
    integers,
    binaries,
    semis,
    refused,
    end
};

struct Heading {
    Word key, second;
    Section section;
    Word refusal = {}; // why an entry of this section is refused; an empty section does no harm
};

constexpr Word sos = "the model has SOS constraints", general = "the model has general constraints";

// A heading of two words stands before the heading that is its first word.
constexpr Heading headings[] = {
    {"subject", "to", Section::rows},
    {"such", "that", Section::rows},
    {"lazy", "constraints", Section::rows},
    {"delayed", "rows", Section::rows},
    {"user", "cuts", Section::cuts},
    {"model", "cuts", Section::cuts},
    {"general", "constraints", Section::refused, general},
    {"min", "", Section::minimize},
    {"minimize", "", Section::minimize},
    {"minimise", "", Section::minimize},
    {"minimum", "", Section::minimize},
    {"max", "", Section::maximize},
    {"maximize", "", Section::maximize},
    {"maximise", "", Section::maximize},
    {"maximum", "", Section::maximize},
    {"st", "", Section::rows},
    {"st.", "", Section::rows},
    {"s.t.", "", Section::rows},
    {"bound", "", Section::bounds},
    {"bounds", "", Section::bounds},
    {"gen", "", Section::integers},
    {"general", "", Section::integers},
    {"generals", "", Section::integers},
    {"integer", "", Section::integers},
    {"integers", "", Section::integers},
    {"bin", "", Section::binaries},
    {"binary", "", Section::binaries},
    {"binaries", "", Section::binaries},
    {"semi", "", Section::semis},
    {"semis", "", Section::semis},
    {"semi-continuous", "", Section::semis},
    {"sos", "", Section::refused, sos},
    {"sos1", "", Section::refused, sos},
    {"sos2", "", Section::refused, sos},
    {"gencons", "", Section::refused, general},
    {"pwlobj", "", Section::refused, "the model has piecewise-linear terms"},
    {"pwl", "", Section::refused, "the model has piecewise-linear terms"},
    {"scenario", "", Section::refused, "the model has several scenarios"},
    {"end", "", Section::end},
};

// The heading that the current token spells, wherever it stands.
inline const Heading *spelt_heading(Tokens &t) {
    if (t.kind != Kind::name)
        return nullptr;
    const char first = lower(t.word[0]);
    for (const Heading &heading : headings)
        if (heading.key[0] == first && spells(t.word, heading.key) &&
            (heading.second.empty() || t.followed_by(heading.second)))
            return &heading;
    return nullptr;
}

} // namespace crlp::lp

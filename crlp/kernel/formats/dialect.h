// How the files of one writer differ from the common grammar. Writers say who they are in comments.
#pragma once

#include "text.h"

namespace crlp {

// Our own files hold a few things twice: roughly for every reader, and exactly for this one.
constexpr Word our_header = " Written by crlp, which alone reads the comments that start with ~";
constexpr Word our_constant = "crlp_constant"; // a column fixed at 1, whose cost is the offset
constexpr Word our_filler = "crlp_no_rows";    // a row that always holds
constexpr Word our_range = "\\~range";         // the next row is the other side of the last

struct Dialect {
    bool ours = false;
    bool rounded = false;       // ours, of a model whose numbers it could not hold
    bool escaped_names = false; // Xpress: x[1] is x@5B1@5D
    // LP
    bool by_program = false;       // so its names are names, whatever they look like
    bool spaced = false;           // Gurobi, SCIP: only spaces end a name, so it can be anything
    bool no_constants = false;     // Gurobi: a number on its own is the name of a variable
    bool constant_comment = false; // GLPK: the objective's constant is in a comment
    // MPS
    bool plain_constant = false; // GLPK, lp_solve: the objective's RHS is not negated
    bool maximize = false;       // PuLP, lp_solve: unless OBJSENSE says otherwise
    bool negated = false;        // lp_solve: a maximisation's constant has the other sign, and
                                 // so have its costs, unless there is an OBJSENSE

    // Takes the start of a comment that stands before the model, with its mark.
    void notice(Word comment) {
        if (comment.size() < 10)
            return;
        if (comment.substr(1, our_header.size()) == our_header)
            ours = true;
        constant_comment |= begins(comment, "\\* problem: ");
        std::string key;
        for (const char c : comment.substr(1, comment.find('\n') - 1))
            if (!is_blank(c))
                key += lower(c);
        const auto says = [&](Word start) { return begins(key, start); };
        rounded |= says("crlproundedsomenumbers"); // as in formats/rounding.py
        no_constants |= says("lpformat-formodelbrowsing");
        spaced |= no_constants || says("scipstatistics");
        by_program |= ours || spaced || constant_comment || says("encoding=") ||
                      says("problemname:") || says("filewrittenbyhighs") || says("*sourcepyomo");
        escaped_names |= says("namesescapedusing:@");
        by_program |= escaped_names;
        plain_constant |= counted_ && (says("format:fixedmps") || says("format:freemps"));
        counted_ = says("non-zeros:");
        plain_constant |= says("<metacreator='lp_solve");
        negated |= says("<metaorigsense='max'");
        maximize |= negated || says("sense:max");
    }

  private:
    bool counted_ = false; // the last comment was the one before "Format" in GLPK's header
};

} // namespace crlp

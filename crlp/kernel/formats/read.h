// Recognises the format of a model file and reads it.
#pragma once

#include "lp_reader.h"
#include "mps_reader.h"

namespace crlp {

class ModelFile {
  public:
    // Moves past the comments at the top, which may be of either format.
    explicit ModelFile(const Source &source) : text_(source), comments_(text_, source) {
        for (Word start; !(start = text_.ahead(100)).empty();) {
            const char c = start[0];
            if (c == '\n') {
                text_.skip_blank_lines(), indent_ = 0;
            } else if (is_blank(c)) {
                const size_t blanks = std::strspn(text_.at, " \t");
                text_.at += blanks, indent_ += u32(blanks);
            } else if (c == '\\' || c == '*' || c == '$' || begins(start, "/*") ||
                       begins(start, "//")) {
                dialect_.notice(start), has_comments_ = true;
                comments_.skip();
            } else {
                break;
            }
        }
    }

    bool is_mps() {
        const Word start = text_.ahead(40), first = start.substr(0, start.find_first_of(" \t\n"));
        if (start.empty())
            refuse(0, {"the file is empty", has_comments_ ? ", but for comments" : ""});
        if (start[0] == '<')
            refuse(0, {"this is a web page (HTML or XML), not a model; download it again"});
        if (spells(first, {"name", "rows", "objsense", "objname"}))
            return true;
        if (begins(first, "max") || begins(first, "min") ||
            spells(first, {"subject", "such", "st", "st.", "s.t."}))
            return false;
        refuse(text_.line,
               {"an LP file starts with Minimize or Maximize, an MPS file with NAME or ROWS, "
                "and an SDPA file with a whole number, but this starts with '",
                start.substr(0, start.find('\n')), "'"});
    }

    Draft as_lp() { return marked(lp::Reader(text_, comments_, dialect_, indent_).read()); }

    Draft as_mps(const Context &context, bool fixed) {
        return marked(mps::Reader(text_, dialect_, fixed).read(context));
    }

  private:
    Draft marked(Draft model) const {
        model.written_rounded = dialect_.rounded;
        return model;
    }

    Text text_;
    Comments comments_;
    Dialect dialect_;
    u32 indent_ = 0;
    bool has_comments_ = false;
};

inline Draft read_either_format(const Context &context, const Source &source) {
    ModelFile file(source);
    if (!file.is_mps())
        return file.as_lp();
    try {
        return file.as_mps(context, false);
    } catch (const Fault &free) {
        // Names with spaces break the free format. The reading that gets further is the one meant.
        if (!free.line)
            throw;
        try {
            return ModelFile(source).as_mps(context, true);
        } catch (const Fault &fixed) {
            throw fixed.line && fixed.line <= free.line ? free : fixed;
        }
    }
}

inline Draft read_model(const Context &context, const Source &source) {
    Draft model = read_either_format(context, source);
    model.settle_bounds();
    return model;
}

} // namespace crlp

// The comments of LP files, and of any file before its format is known.
#pragma once

#include <optional>

#include "draft.h"

namespace crlp {

class Comments {
  public:
    Comments(Text &text, const Source &source) : text_(text), source_(source) {}

    // Moves past the comment that starts here: /* block */, \* block *\, or the rest of the line.
    [[gnu::noinline]] void skip() {
        const Word opening = text_.ahead(2);
        if (opening == "/*") {
            const u64 line = text_.line;
            text_.at += 2;
            if (!find_end(text_, "*/"))
                refuse(line, {"the comment that starts with /* has no */"});
        } else if (opening == "\\*" && is_closed()) {
            text_.skip_to(scout_->offset());
        } else {
            text_.skip_line();
        }
    }

  private:
    // Moves past `closing`. It stops at the end, or before `opening` if that comes first.
    static bool find_end(Text &text, Word closing, Word opening = {}) {
        for (Word pair; (pair = text.ahead(2)).size() == 2; ++text.at) {
            if (pair[0] == closing[0] && pair == closing)
                return text.at += 2, true;
            if (pair[1] == '*' && pair == opening)
                return false;
            text.line += pair[0] == '\n';
        }
        return false;
    }

    // A \* that is not closed before the next one opens is a line comment. The answer can lie any
    // way ahead, so a second window looks for it; neither ever moves back.
    bool is_closed() {
        if (!scout_)
            scout_.emplace(source_);
        scout_->skip_to(text_.offset() + 2);
        return find_end(*scout_, "*\\", "\\*");
    }

    Text &text_;
    const Source &source_;
    std::optional<Text> scout_;
};

} // namespace crlp

// The LP format has no division and no functions, but its names may hold most signs. So x/3 or
// abs(x) would pass for a new variable.
#pragma once

#include "draft.h"

namespace crlp::lp {

class Expressions {
  public:
    // Takes each name where it first stands, which may be in a list of integers.
    void notice(u32 col, Word name, u64 line, bool in_list) {
        if (!argument_of_function(name).empty() || find_operator(name).first != Word::npos)
            suspects_.push_back({col, line, in_list});
    }

    // Only now is it known which of their parts are variables.
    void refuse_any(const NameTable &table, const Draft &model) const {
        for (const auto &[col, line, in_list] : suspects_) {
            const Word name = table.names[col];
            if (model.integer[col] && !in_list) // both used and declared, so it is a name
                continue;
            if (divides_by_number(name) || is_expression(name, table))
                refuse(line, {"'", name,
                              "' looks like an expression, but the LP format would take it for "
                              "one name; write a number before each variable, or rename it"});
        }
    }

  private:
    // The place and the size of the first that is outside brackets.
    static std::pair<size_t, size_t> find_operator(Word name) {
        static constexpr Word operators[] = {"/", ";", ",", "|", "!", "×", "÷", "·",
                                             "⋅", "∗", "–", "—", "²", "³", "≠", "√"};
        int depth = 0;
        for (size_t k = 0; k < name.size(); ++k) {
            const char c = name[k];
            if (is_digit(c) || c == '_' || (lower(c) >= 'a' && lower(c) <= 'z'))
                continue;
            depth += (c == '(' || c == '[' || c == '{') - (c == ')' || c == ']' || c == '}');
            for (const Word sign : operators)
                if (!depth && name.substr(k, sign.size()) == sign)
                    return {k, sign.size()};
        }
        return {Word::npos, 0};
    }

    // Empty if the name is no call.
    static Word argument_of_function(Word name) {
        if (name.back() != ')')
            return {};
        for (const Word call :
             {"abs(", "sqrt(", "exp(", "log(", "ln(", "min(", "max(", "sin(", "cos("})
            if (begins(name, call))
                return name.substr(call.size(), name.size() - call.size() - 1);
        return {};
    }

    // As in x/3 and x/(2). The name in x/-3 ends at the sign.
    static bool divides_by_number(Word name) {
        const size_t place = find_operator(name).first;
        if (place == Word::npos || name[place] != '/')
            return false;
        const Word divisor = name.substr(place + 1);
        return divisor.empty() || is_digit(divisor[0]) || divisor[0] == '.' || divisor[0] == '(';
    }

    // Whether all that stands between its operators is numbers and other variables.
    static bool is_expression(Word name, const NameTable &table) {
        const Word argument = argument_of_function(name);
        bool has_variable = false;
        for (Word rest = argument.empty() ? name : argument; !rest.empty();) {
            const auto [place, size] = find_operator(rest);
            const Word part = rest.substr(0, place);
            rest.remove_prefix(part.size() + size);
            if (part.find_first_not_of("0123456789.") == Word::npos) // a number, or nothing
                continue;
            if (table.find(part) == none)
                return false;
            has_variable = true;
        }
        return has_variable;
    }

    struct Suspect {
        u32 col;
        u64 line;
        bool in_list;
    };
    std::vector<Suspect> suspects_;
};

} // namespace crlp::lp

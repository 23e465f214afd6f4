// Taking users' text apart, whatever the host program's locale is.
#pragma once

#include <algorithm>
#include <cmath>
#include <locale>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>

namespace mdvsvm {

using Text = std::string_view;

// A file's own words, made short and safe to print.
inline std::string quote(Text text) {
  constexpr size_t kLongest = 200;
  std::string result = "'";
  for (char letter : text.substr(0, kLongest)) {
    result += letter >= ' ' && letter <= '~' ? letter : '?';
  }
  return result + (text.size() > kLongest ? "...'" : "'");
}

inline Text trimmed(Text text) {
  constexpr Text kBlanks = " \t\r";
  text.remove_prefix(std::min(text.find_first_not_of(kBlanks), text.size()));
  return text.substr(0, text.find_last_not_of(kBlanks) + 1);
}

inline Text without_byte_order_mark(Text text) {
  return text.substr(text.substr(0, 3) == "\xEF\xBB\xBF" ? 3 : 0);
}

inline Text take_until(Text& rest, Text separators) {
  const size_t end = std::min(rest.find_first_of(separators), rest.size());
  const Text taken = rest.substr(0, end);
  rest.remove_prefix(std::min(end + 1, rest.size()));
  return taken;
}

inline Text take_line(Text& rest) { return trimmed(take_until(rest, "\n")); }

inline Text take_word(Text& line, Text separators = " \t") {
  const Text word = take_until(line, separators);
  line = trimmed(line);
  return word;
}

// By a stream, since strtod would follow the locale.
inline std::optional<double> finite_number(Text word) {
  constexpr size_t kLongest = 64;
  if (word.size() > kLongest) return {};
  std::istringstream stream{std::string(word)};
  stream.imbue(std::locale::classic());
  double value = 0;
  if (!(stream >> value) || !stream.eof() || !std::isfinite(value)) return {};
  return value;
}

inline std::string number_text(double value) {
  std::ostringstream stream;
  stream.imbue(std::locale::classic());
  stream.precision(15);
  stream << value;
  return stream.str();
}

}  // namespace mdvsvm

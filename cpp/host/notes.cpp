// mdvsvm_host.h: notes. Their table is the kit's only state that outlives an encoder.
#include <map>
#include <set>
#include <vector>

#include "host.h"

namespace mdvsvm {
namespace {

// In a note's upper byte, so that whatever else its place may hold is not taken for one.
constexpr mdvsvm_note kTag = 0xD5000000, kMostNotes = 0x01000000;

using Content = std::pair<std::string, std::set<std::string>>;  // the folder, and the names

struct Table {
  std::mutex mutex;
  std::map<Content, mdvsvm_note> notes;
  std::vector<const Content*> contents;
};

// Never destroyed, since an encoder may still be closing while the process exits.
Table& table() {
  static Table* const only = new Table;
  return *only;
}

const Content* content_of(mdvsvm_note note) {
  const std::lock_guard lock(table().mutex);
  return note - kTag < table().contents.size() ? table().contents[note - kTag] : nullptr;
}

mdvsvm_note note_for(const Content& content) {
  Table& all = table();
  const std::lock_guard lock(all.mutex);
  if (const auto found = all.notes.find(content); found != all.notes.end()) return found->second;
  throw_unless_ok(all.contents.size() < kMostNotes ? MDVSVM_OK : MDVSVM_NO_RESOURCES);
  const auto note = static_cast<mdvsvm_note>(kTag + all.contents.size());
  all.contents.reserve(all.contents.size() + 1);
  all.contents.push_back(&all.notes.emplace(content, note).first->first);
  return note;
}

// Parsers take "--no-psy", "no_psy" and "psy" for one option.
std::string plain_name(std::string name) {
  for (char& letter : name) letter = letter == '_' ? '-' : letter;
  name.erase(0, name.find_first_not_of('-'));
  return name.substr(name.rfind("no-", 0) == 0 ? 3 : 0);
}

}  // namespace
}  // namespace mdvsvm

mdvsvm_status mdvsvm_note_option(mdvsvm_note* note, const char* name, const char* value) {
  using namespace mdvsvm;
  return status_of([&] {
    throw_unless_ok(note && name ? MDVSVM_OK : MDVSVM_BAD_ARGUMENT);
    const Content* const before = content_of(*note);
    Content content = before ? *before : Content();
    if (std::string_view(name) == MDVSVM_OPTION) {
      throw_unless_ok(value && *value ? MDVSVM_OK : MDVSVM_BAD_ARGUMENT);
      content.first = value;
    } else {
      content.second.insert(plain_name(name));
    }
    *note = note_for(content);
  });
}

int mdvsvm_is_note(mdvsvm_note note) { return mdvsvm::content_of(note) != nullptr; }

const char* mdvsvm_note_folder(mdvsvm_note note) {
  const mdvsvm::Content* const content = mdvsvm::content_of(note);
  return content && !content->first.empty() ? content->first.c_str() : nullptr;
}

int mdvsvm_note_has(mdvsvm_note note, const char* name) {
  const mdvsvm::Content* const content = mdvsvm::content_of(note);
  bool has = false;
  mdvsvm::status_of(
      [&] { has = content && name && content->second.count(mdvsvm::plain_name(name)); });
  return has;
}

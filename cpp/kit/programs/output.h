// Writing that leaves either the whole output or none of it, even after Ctrl-C.
#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>

namespace mdvsvm {

// A new name in `folder`, whose file is removed at the end. Only one may exist at a time.
// After a kill, the next one in that folder removes it, except on Windows.
class TemporaryFile {
 public:
  TemporaryFile(const std::filesystem::path& folder, const std::string& name_in_errors);
  ~TemporaryFile();
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;

  const std::string& path() const { return path_; }

 private:
  std::string path_;
#ifndef _WIN32
  int lock_ = -1;  // a descriptor
#endif
};

class OutputFile {
 public:
  // "-" is standard output. Refuses to replace `input`, under whatever name.
  OutputFile(const std::string& path, const std::string& input);

  void write(const void* bytes, size_t count);
  // Until this is called, a file that was there before stays as it was.
  void commit();

 private:
  std::string name_;
  std::filesystem::path target_;
  std::unique_ptr<TemporaryFile> staging_;  // null for a pipe or a device
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};
};

}  // namespace mdvsvm

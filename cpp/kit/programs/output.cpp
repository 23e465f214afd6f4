#include "output.h"

#include <atomic>
#include <csignal>
#include <random>

#ifndef _WIN32
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#endif

#include "program.h"

namespace fs = std::filesystem;

namespace mdvsvm {
namespace {

constexpr char kPrefix[] = ".partial-kit-";
std::atomic<const char*> path_to_remove{nullptr};

void remove_and_stop(int signal) {
  if (const char* path = path_to_remove) std::remove(path);
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

#ifndef _WIN32
// The system frees a lock when its holder dies, so a file that can be locked has been abandoned.
void remove_abandoned(const fs::path& folder) {
  std::error_code error;
  for (fs::directory_iterator each(folder, error), end; each != end; each.increment(error)) {
    if (each->path().filename().string().rfind(kPrefix, 0) != 0) continue;
    const int file = open(each->path().c_str(), O_WRONLY | O_NOFOLLOW | O_NONBLOCK);
    if (file < 0) continue;
    if (flock(file, LOCK_EX | LOCK_NB) == 0) unlink(each->path().c_str());
    close(file);
  }
}

int create_locked(const std::string& path) {
  for (;;) {
    const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL, 0666);
    struct stat status;
    if (file < 0 || flock(file, LOCK_EX) || fstat(file, &status) || status.st_nlink) return file;
    close(file);  // another run removed it before it was locked
  }
}
#endif

}  // namespace

TemporaryFile::TemporaryFile(const fs::path& folder,
                             [[maybe_unused]] const std::string& name_in_errors)
    : path_((folder / (kPrefix + std::to_string(std::random_device()()))).string()) {
  path_to_remove = path_.c_str();
  for (int signal : {SIGINT, SIGTERM}) {
    if (std::signal(signal, remove_and_stop) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
#ifndef _WIN32
  remove_abandoned(folder);
  if ((lock_ = create_locked(path_)) < 0) {
    path_to_remove = nullptr;
    fail_with_errno(name_in_errors);
  }
#endif
}

TemporaryFile::~TemporaryFile() {
  std::remove(path_.c_str());
  path_to_remove = nullptr;
#ifndef _WIN32
  close(lock_);
#endif
}

OutputFile::OutputFile(const std::string& path, const std::string& input)
    : name_(path == "-" ? "standard output" : path) {
  std::error_code ignored;
  if (path == "-") {
    file_.reset(in_binary_mode(stdout));
  } else if (fs::is_directory(path)) {
    fail(path, " is a folder: give a file name");
  } else if (fs::exists(path) && !fs::is_regular_file(path)) {
    file_.reset(std::fopen(path.c_str(), "wb"));
  } else if (fs::equivalent(path, input == "-" ? "/dev/stdin" : input, ignored)) {
    fail(path, " is also an input: write to another name");
  } else {
    target_ = fs::weakly_canonical(fs::absolute(path));
    fs::create_directories(target_.parent_path(), ignored);  // opening says what went wrong
    staging_ = std::make_unique<TemporaryFile>(target_.parent_path(), name_);
    file_.reset(std::fopen(staging_->path().c_str(), "wb"));
  }
  if (!file_) fail_with_errno(name_);
}

void OutputFile::write(const void* bytes, size_t count) {
  if (std::fwrite(bytes, 1, count, file_.get()) != count) fail_with_errno(name_);
}

void OutputFile::commit() {
  if (std::fclose(file_.release()) != 0) fail_with_errno(name_);
  if (staging_) fs::rename(staging_->path(), target_);
}

}  // namespace mdvsvm

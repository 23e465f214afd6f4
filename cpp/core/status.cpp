#include "mdvsvm.h"

const char* mdvsvm_status_text(mdvsvm_status status) {
  switch (status) {
    case MDVSVM_OK: return "no error";
    case MDVSVM_BAD_ARGUMENT: return "an argument is null or out of range";
    case MDVSVM_BAD_MODEL: return "the model is incomplete";
    case MDVSVM_BAD_PROFILE: return "a value of the profile is out of range";
    case MDVSVM_NO_SUCH_PATH: return "this build or this processor lacks the path asked for";
    case MDVSVM_NO_RESOURCES: return "out of memory or threads";
    case MDVSVM_NO_FRAME: return "no frame has been analysed yet";
    case MDVSVM_CLASSIFIER_FAILED: return "the caller's classifier failed, or gave no valid class";
  }
  return "unknown status";
}

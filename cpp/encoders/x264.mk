# For x264's Makefile: puts the kit into both libraries, and so into the program.
include $(dir $(lastword $(MAKEFILE_LIST)))library.mk

MDVSVM_CXX_LIBRARY ?= -lstdc++
LDFLAGS += $(MDVSVM_CXX_LIBRARY) -lm -lpthread

# A recipe is expanded when it runs, and by then the objects are there.
$(LIBX264): OBJS += $(shell find $(MDVSVM_FOLDER)/build/CMakeFiles/mdvsvm-objects.dir -name '*.o' -o -name '*.obj')
$(LIBX264) $(SONAME): $(MDVSVM_LIBRARY)
ifneq ($(SONAME),)
$(SONAME): OBJSO += $(MDVSVM_LIBRARY)
endif

.depend: $(MDVSVM_FOLDER)/mdvsvm-integration.json

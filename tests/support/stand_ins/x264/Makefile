SRCPATH = .
LIBX264 = libx264.a
CFLAGS = -std=gnu99 -Wall -Wshadow -Werror -Wno-misleading-indentation -I.
OBJS = common/base.o encoder/encoder.o encoder/set.o encoder/ratecontrol.o encoder/analyse.o

x264: x264.o $(LIBX264)
	$(CC) -o $@ x264.o $(LIBX264) $(LDFLAGS)

$(LIBX264): $(OBJS)
	$(AR) rc $@ $(OBJS)

SOURCES = $(wildcard ../../../../source/*/*/*.cpp)
INCLUDES = -I../../../../source/Lib -I../../../../source/Lib/TLibCommon

$(STAT_RELEASE_OUT): $(SOURCES)
	$(CXX) -std=c++11 -Wall -Wshadow -Werror $(INCLUDES) -o $@ $(SOURCES) $(STAT_RELEASE_LIBS)

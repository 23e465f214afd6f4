#pragma once
#include <getopt.h>
#include <stddef.h>

static const struct option long_options[] = {
    { "scaling-list", required_argument, NULL, 0 },
};
void show_help();

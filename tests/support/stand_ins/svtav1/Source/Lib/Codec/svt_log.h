#pragma once
#include <stdio.h>
#define SVT_INFO(...) fprintf(stderr, "Svt[info]: " __VA_ARGS__)
#define SVT_WARN(...) fprintf(stderr, "Svt[warn]: " __VA_ARGS__)
#define SVT_ERROR(...) fprintf(stderr, "Svt[error]: " __VA_ARGS__)

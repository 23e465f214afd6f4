#include "TComTrQuant.h"

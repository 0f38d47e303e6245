#pragma once
#include "cards/boards.h"

/* `lethe_range_values` for one range and any stake, where the live hands are already listed, and
 * for a showdown ranked. Only their places in the row are read or written. */
void settle_range(const hand_list *live, bool showdown, double stake, float *range);

#define CLIMBER climber_portable
#define LANES 4
#define TARGET
#define LARGER(a, b) ((lanes)((((a) > (b)) & (lane_ints)(a)) | (~((a) > (b)) & (lane_ints)(b))))
#include "response/climb.h"

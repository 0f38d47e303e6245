#define KERNEL_NAME limit_portable
#define LANES 4
#define TARGET
#define LARGER(a, b) ((lanes)((((a) > (b)) & (lane_ints)(a)) | (~((a) > (b)) & (lane_ints)(b))))
#include "response/limit_kernel.h"

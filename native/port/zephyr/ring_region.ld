#include <zephyr/linker/devicetree_regions.h>

#define CISTERN_RING_NODE DT_CHOSEN(cistern_ring)
#define CISTERN_RING_NAME LINKER_DT_NODE_REGION_NAME_TOKEN(CISTERN_RING_NODE)

#ifdef CONFIG_ARCH_POSIX
/* native_sim has no memory map: the region is a section, wherever the host loads it. */
CISTERN_RING_NAME (NOLOAD) : { KEEP(*(CISTERN_RING_NAME)) }
#else
/* A SoC's linker script may leave the devicetree's regions out, and put the section anywhere. */
ASSERT(ADDR(CISTERN_RING_NAME) >= DT_REG_ADDR(CISTERN_RING_NODE) &&
       ADDR(CISTERN_RING_NAME) < DT_REG_ADDR(CISTERN_RING_NODE) + DT_REG_SIZE(CISTERN_RING_NODE),
       "This SoC's linker script does not place the memory region chosen as cistern,ring")
#endif

/* A probe that samples the devicetree's channels. Cistern's threads carry on after main(). */
#include <cistern/zephyr.h>

int main(void)
{
	/* A failure has been logged with its cause. Zephyr allows main() no result but 0. */
	(void)cistern_zephyr_start_sampling();
	return 0;
}

/* A part with 1 MiB of flash and 256 KiB of RAM, placed in the memory of QEMU's mps2-an386. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 1024K
  /* Lowest, so that an overflow faults instead of overwriting the heap. */
  STACK : ORIGIN = 0x21000000, LENGTH = 64K
  RAM   : ORIGIN = 0x21010000, LENGTH = 192K
}

_stack_end = ORIGIN(STACK);
_stack_start = ORIGIN(STACK) + LENGTH(STACK);

/* A 64 KB ROM, with the CPU's first instruction 16 bytes from its end. */
OUTPUT_FORMAT(binary)
SECTIONS {
  .text 0xf0000 : { *(.boot) *(.text*) *(.rodata*) }
  .reset 0xffff0 : { *(.reset) }
  /DISCARD/ : { *(*) }
}

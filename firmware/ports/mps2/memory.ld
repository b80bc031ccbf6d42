/* The board has megabytes. These sizes are a small microcontroller's, so the link checks the fit. */
MEMORY
{
    FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 64K
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 16K
}

/* What a reset has to leave alone is in no segment, since a loader would clear it. */
PHDRS
{
    code PT_LOAD;
    data PT_LOAD;
}

ENTRY(fw_on_reset)

SECTIONS
{
    .text : {
        KEEP(*(.vectors))
        *(.text .text.* .rodata .rodata.*)
        . = ALIGN(4);
    } >FLASH :code

    /* The stack comes first, so that it overflows into a fault and not into data. */
    .stack (NOLOAD) : {
        fw_stack_bottom = .;
        . += 2K;
        fw_stack_top = .;
    } >RAM :NONE

    .noinit (NOLOAD) : { *(.noinit) } >RAM :NONE

    .bss (NOLOAD) : ALIGN(8) {
        fw_bss_start = .;
        *(.bss .bss.* COMMON)
        . = ALIGN(4);
        fw_bss_end = .;
    } >RAM :NONE

    .data : ALIGN(4) {
        fw_data_start = .;
        *(.data .data.*)
        . = ALIGN(4);
        fw_data_end = .;
    } >RAM AT>FLASH :data
    fw_data_in_flash = LOADADDR(.data);

    /DISCARD/ : { *(.ARM.exidx*) }
}

// The ROM of a PC with no other software, for running one static Linux program under Bochs. It turns
// on 64-bit mode and AVX-512, and leaves the rest to linux_stand_in.cpp. The ROM lies at 0xf0000.
        .section .boot, "ax"
        .code16
rom:    cli
        inb $0x92, %al                  // open the A20 gate
        orb $2, %al
        outb %al, $0x92
        xorw %ax, %ax                   // page tables at 0x1000, which map 1 GB to itself
        movw %ax, %ds
        movw %ax, %es
        movw $0x1000, %di
        movw $0x3000, %cx
        rep stosb
        movl $0x2003, 0x1000
        movl $0x3003, 0x2000
        movl $0x83, %eax
        movw $0x3000, %di
1:      movl %eax, (%di)
        addl $0x200000, %eax
        addw $8, %di
        cmpw $0x4000, %di
        jne 1b
        movl $0x1000, %eax
        movl %eax, %cr3
        movl $0x40620, %eax             // OSXSAVE, OSXMMEXCPT, OSFXSR and PAE
        movl %eax, %cr4
        movl $0xc0000080, %ecx          // EFER: long mode and SYSCALL
        movl $0x101, %eax
        xorl %edx, %edx
        wrmsr
        lgdtl %cs:table - rom
        movl $0x80000033, %eax          // paging, protection and the FPU
        movl %eax, %cr0
        ljmpl $8, $long_mode

table:  .word 15
        .long segments
segments:
        .quad 0, 0x00209b0000000000

        .code64
long_mode:
        movl $0x90000, %esp
        xorl %ecx, %ecx                 // XCR0: the state of x87, SSE, AVX and AVX-512
        movl $0xe7, %eax
        xsetbv
        fninit
        movl $0xc0000082, %ecx          // LSTAR
        movl $system_call, %eax
        wrmsr
        call load_program               // returns the entry point, and the stack
        movq %rdx, %rsp
        xorl %edx, %edx
        jmp *%rax

// The program runs with full privilege, so a system call is hardly more than a call.
system_call:
        subq $128, %rsp                 // past the red zone
        .irp register, rcx, rdx, rsi, rdi, r8, r9, r10
        push %\register
        .endr
        movq %rax, %rcx
        call serve
        .irp register, r10, r9, r8, rdi, rsi, rdx, rcx
        pop %\register
        .endr
        addq $128, %rsp
        jmp *%rcx

        .section .reset, "ax"
        .code16
        ljmp $0xf000, $0
        .balign 16

        .section .note.GNU-stack, "", @progbits

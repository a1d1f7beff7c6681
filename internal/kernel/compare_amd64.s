//go:build !purego

#include "textflag.h"

// A mask for the first n words of a vector, for n up to 4, starts 8n bytes before the zeros.
DATA tail<>+0(SB)/8, $-1
DATA tail<>+8(SB)/8, $-1
DATA tail<>+16(SB)/8, $-1
DATA tail<>+24(SB)/8, $-1
GLOBL tail<>(SB), RODATA|NOPTR, $64

// TAIL sets Y2 to the mask for the first CX words.
#define TAIL \
	LEAQ    tail<>+32(SB), AX \
	NEGQ    CX                \
	VMOVDQU (AX)(CX*8), Y2

// COMPARE jumps to above if a bound of the CX words at SI is above that at DI.
#define COMPARE(GREATER, loop, last) \
	CMPQ       CX, $4       \
	JLE        last         \
loop:                       \
	VMOVDQU    (SI), Y0     \
	GREATER    (DI), Y0, Y0 \
	VPTEST     Y0, Y0       \
	JNZ        done         \
	ADDQ       $32, SI      \
	ADDQ       $32, DI      \
	SUBQ       $4, CX       \
	CMPQ       CX, $4       \
	JG         loop         \
last:                       \
	TAIL                    \
	VPMASKMOVQ (SI), Y2, Y0 \
	VPMASKMOVQ (DI), Y2, Y1 \
	GREATER    Y1, Y0, Y0   \
	VPTEST     Y0, Y0       \
	JMP        done

// func lessEqAVX2(a, b *uint64, words, width int) bool
TEXT ·lessEqAVX2(SB), NOSPLIT, $0-33
	MOVQ a+0(FP), SI
	MOVQ b+8(FP), DI
	MOVQ words+16(FP), CX
	MOVQ width+24(FP), DX
	CMPQ DX, $2
	JEQ  two
	JG   wide
	COMPARE(VPCMPGTB, loop1, last1)

two:
	COMPARE(VPCMPGTW, loop2, last2)

wide:
	CMPQ DX, $4
	JG   eight
	COMPARE(VPCMPGTD, loop4, last4)

eight:
	COMPARE(VPCMPGTQ, loop8, last8)

done:
	SETEQ ret+32(FP)
	VZEROUPPER
	RET

// func positiveAVX2(bounds *uint64, words, width int) uint64
TEXT ·positiveAVX2(SB), NOSPLIT, $0-32
	MOVQ  bounds+0(FP), SI
	MOVQ  words+8(FP), R8
	MOVQ  width+16(FP), DX
	XORQ  BX, BX           // the result
	XORQ  R9, R9           // the index of the next bound
	VPXOR Y3, Y3, Y3

loop:
	MOVQ       $4, CX
	CMPQ       R8, CX
	CMOVQLT    R8, CX
	TAIL
	VPMASKMOVQ (SI), Y2, Y0
	MOVQ       R9, CX
	ADDQ       $32, R9
	CMPQ       DX, $1
	JEQ        bytes
	VPACKSSWB  Y3, Y0, Y0
	VPERMQ     $0xd8, Y0, Y0
	SUBQ       $16, R9

bytes:
	VPCMPGTB  Y3, Y0, Y0
	VPMOVMSKB Y0, AX
	SHLQ      CX, AX
	ORQ       AX, BX
	ADDQ      $32, SI
	SUBQ      $4, R8
	JG        loop
	MOVQ      BX, ret+24(FP)
	VZEROUPPER
	RET

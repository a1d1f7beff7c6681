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

// DIFFER ors into R10 and R11 the bits for the R8 words at SI and DI. BITS turns
// the result of a comparison into COUNT bits in AX.
#define DIFFER(GREATER, BITS, COUNT, loop) \
loop:                       \
	MOVQ       $4, CX       \
	CMPQ       R8, CX       \
	CMOVQLT    R8, CX       \
	TAIL                    \
	VPMASKMOVQ (SI), Y2, Y3 \
	VPMASKMOVQ (DI), Y2, Y4 \
	MOVQ       R9, CX       \
	GREATER    Y4, Y3, Y0   \
	BITS                    \
	SHLQ       CX, AX       \
	ORQ        AX, R10      \
	GREATER    Y3, Y4, Y0   \
	BITS                    \
	SHLQ       CX, AX       \
	ORQ        AX, R11      \
	ADDQ       $COUNT, R9   \
	ADDQ       $32, SI      \
	ADDQ       $32, DI      \
	SUBQ       $4, R8       \
	JG         loop         \
	JMP        done

#define BITS1 VPMOVMSKB Y0, AX
#define BITS2 VEXTRACTI128 $1, Y0, X1; VPACKSSWB X1, X0, X0; VPMOVMSKB X0, AX
#define BITS4 VMOVMSKPS Y0, AX

// func differencesAVX2(a, b *uint64, words, width int) (above, below uint64)
TEXT ·differencesAVX2(SB), NOSPLIT, $0-48
	MOVQ a+0(FP), SI
	MOVQ b+8(FP), DI
	MOVQ words+16(FP), R8
	XORQ R9, R9
	XORQ R10, R10
	XORQ R11, R11
	CMPQ width+24(FP), $2
	JEQ  two
	JG   four
	DIFFER(VPCMPGTB, BITS1, 32, loop1)

two:
	DIFFER(VPCMPGTW, BITS2, 16, loop2)

four:
	DIFFER(VPCMPGTD, BITS4, 8, loop4)

done:
	MOVQ R10, above+32(FP)
	MOVQ R11, below+40(FP)
	VZEROUPPER
	RET

// func skipAVX2(pairs *Pair, n int, mask, want *Pair) int
TEXT ·skipAVX2(SB), NOSPLIT, $0-40
	MOVQ           pairs+0(FP), SI
	MOVQ           n+8(FP), CX
	MOVQ           mask+16(FP), AX
	VBROADCASTI128 (AX), Y0
	MOVQ           want+24(FP), AX
	VBROADCASTI128 (AX), Y1
	VPAND          Y0, Y1, Y1
	SHLQ           $4, CX

loop:
	CMPQ        CX, $64
	JL          done
	VPAND       -64(SI)(CX*1), Y0, Y2
	VPAND       -32(SI)(CX*1), Y0, Y3
	VPCMPEQQ    Y1, Y2, Y2
	VPCMPEQQ    Y1, Y3, Y3
	VPUNPCKLQDQ Y3, Y2, Y4
	VPUNPCKHQDQ Y3, Y2, Y5
	VPTEST      Y4, Y5
	JNZ         done
	SUBQ        $64, CX
	JMP         loop

done:
	SHRQ $4, CX
	MOVQ CX, ret+32(FP)
	VZEROUPPER
	RET

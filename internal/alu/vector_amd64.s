//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The sum of two bounds a and b is (a & (b | ^1)) + (b & ^1). SPLIT makes those
// two parts of b, given ^1 in Z31, and SUM adds a to them.
#define SPLIT(b, mask, even) \
	VPORQ  Z31, b, mask \
	VPANDQ Z31, b, even

#define SUM(a, mask, even, result) \
	VPANDQ  mask, a, result \
	VPADDSW even, result, result

#define NOT_ONE \
	MOVL         $-2, AX \
	VPBROADCASTW AX, Z31

// LIMITS joins the limits of the vectors at DI, for the locations at SI. It gives
// lower in Z16, upper in Z17 and ceiling in Z18, the rows in R8, the columns in
// K1, their number in R9, and that many low bits in K2.
#define LIMITS \
	VMOVDQU64 vectors_everywhere+limitRows_lower(DI), Z16   \
	VMOVDQU64 vectors_everywhere+limitRows_upper(DI), Z17   \
	VMOVDQU64 vectors_everywhere+limitRows_ceiling(DI), Z18 \
	MOVQ      vectors_processes(DI), BX                     \
	MOVQ      vectors_count(DI), CX                         \
	TESTQ     CX, CX                                        \
	JZ        joined                                        \
join:                                                       \
	MOVQ      processRows_process(BX), AX                   \
	MOVL      (SI)(AX*4), AX                                \
	IMULQ     $limitRows__size, AX                          \
	ADDQ      processRows_at(BX), AX                        \
	VPMAXSW   limitRows_lower(AX), Z16, Z16                 \
	VPMAXSW   limitRows_upper(AX), Z17, Z17                 \
	VPMINSW   limitRows_ceiling(AX), Z18, Z18               \
	ADDQ      $processRows__size, BX                        \
	DECQ      CX                                            \
	JNZ       join                                          \
joined:                                                     \
	VPMOVW2M  Z16, K1                                       \
	KMOVD     K1, R8                                        \
	NOTL      R8                                            \
	VPMOVW2M  Z17, K1                                       \
	KNOTD     K1, K1                                        \
	KMOVD     K1, R9                                        \
	MOVL      $-1, AX                                       \
	PEXTL     R9, AX, AX                                    \
	KMOVD     AX, K2                                        \
	POPCNTL   R9, R9

// func loadKey(v *vectors, locations *int32, key *uint64)
TEXT ·loadKey(SB), NOSPLIT, $0-24
	MOVQ      v+0(FP), DI
	MOVQ      locations+8(FP), SI
	LIMITS
	MOVL      R8, vectors_rows(DI)
	KMOVD     K1, vectors_columns(DI)
	VMOVDQU64 Z18, vectors_ceiling(DI)
	MOVQ      key+16(FP), SI
	MOVQ      vectors_width(DI), DX
	IMULQ     DX, R9

row:
	CMPQ        DX, $1
	JNE         words
	VPMOVSXBW.Z (SI), K2, Z19
	JMP         spread

words:
	VMOVDQU16.Z (SI), K2, Z19

spread:
	VPEXPANDW.Z Z19, K1, Z19
	TZCNTL      R8, AX
	SHLL        $6, AX
	VMOVDQU64   Z19, vectors_source(DI)(AX*1)
	ADDQ        R9, SI
	BLSRL       R8, R8
	JNZ         row
	RET

// func relaxRows(v *vectors, from *[lanes]row, i, j int, b int64)
TEXT ·relaxRows(SB), NOSPLIT, $0-40
	MOVQ         v+0(FP), DI
	MOVQ         from+8(FP), SI
	MOVQ         i+16(FP), BX
	MOVQ         j+24(FP), CX
	MOVQ         b+32(FP), DX
	NOT_ONE
	VPBROADCASTW DX, Z16
	SPLIT(Z16, Z17, Z16)
	SHLQ         $6, CX
	VMOVDQU64    (SI)(CX*1), Z18
	SPLIT(Z18, Z19, Z18)
	VPBROADCASTW BX, Z22
	MOVL         vectors_rows(DI), R8

row:
	TZCNTL    R8, AX
	SHLL      $6, AX
	VMOVDQU64 (SI)(AX*1), Z20
	VPERMW    Z20, Z22, Z21
	SUM(Z21, Z17, Z16, Z21)
	SUM(Z21, Z19, Z18, Z21)
	VPMINSW   Z20, Z21, Z21
	VMOVDQU64 Z21, vectors_cut(DI)(AX*1)
	BLSRL     R8, R8
	JNZ       row
	RET

// func writeImage(v *vectors, from *[lanes]row, locations *int32, delay bool, key *uint64) int
TEXT ·writeImage(SB), NOSPLIT, $0-48
	MOVQ      v+0(FP), DI
	MOVQ      locations+16(FP), SI
	LIMITS
	VMOVDQU64 Z16, vectors_lower(DI)
	MOVQ      from+8(FP), SI
	NOT_ONE

	// From here on the lanes are the columns of the target.
	VMOVDQU64     vectors_origin(DI), Z19
	VMOVDQU64     vectors_shift(DI), Z20
	VPCOMPRESSW.Z Z19, K1, Z19
	VPCOMPRESSW.Z Z20, K1, Z20
	VPCOMPRESSW.Z Z17, K1, Z17
	VPCOMPRESSW.Z Z18, K1, Z18
	VPXORQ        Z30, Z30, Z30
	MOVL          $0x7fff, AX
	VPBROADCASTW  AX, Z29
	MOVL          $1, AX
	KMOVD         AX, K5
	VPBROADCASTW  AX, Z28

	// Z21 is the first row. K3 is the lanes with a ceiling, which it must meet.
	VPERMW   (SI), Z19, Z21
	VPSUBSW  Z20, Z21, Z21
	VPCMPGTW Z18, Z29, K2, K3
	CMPB     delay+24(FP), $0
	JNE      ceilings
	KORD     K5, K3, K3
	VMOVDQU16 Z28, K5, Z18

ceilings:
	SPLIT(Z18, Z22, Z18)
	SUM(Z21, Z22, Z18, Z23)
	VPCMPGTW Z23, Z28, K3, K4
	KORTESTD K4, K4
	JNZ      empty

	// K4 is the dead columns and Z17 what fills them. Z24 is the caps, less L.
	VPSUBW  Z17, Z30, Z17
	VPCMPW  $2, Z17, Z21, K4
	VPADDSW Z28, Z21, Z24
	VPANDQ  Z31, Z24, Z24
	SPLIT(Z21, Z25, Z26)
	MOVQ    key+32(FP), BX
	MOVQ    vectors_width(DI), DX
	IMULQ   DX, R9
	VMOVDQA64 Z21, Z23
	VPCMPGTW  Z21, Z28, K2, K6
	JMP     store

row:
	TZCNTL       R8, CX
	MOVWLZX      vectors_origin(DI)(CX*2), AX
	SHLL         $6, AX
	VPERMW       (SI)(AX*1), Z19, Z23
	VPBROADCASTW vectors_shift(DI)(CX*2), Z0
	VPSUBW       Z20, Z0, Z0
	VPADDSW      Z0, Z23, Z23

	// Z0 becomes the greatest value of the row's clock. The instruction that finds
	// the least lane is unsigned, so the sign bits are flipped around it.
	VPANDQ        Z22, Z23, Z1
	VMOVDQA64     Z29, Z0
	VPADDSW       Z18, Z1, K3, Z0
	VEXTRACTI64X4 $1, Z0, Y1
	VPMINSW       Y1, Y0, Y0
	VEXTRACTI128  $1, Y0, X1
	VPMINSW       X1, X0, X0
	VPTERNLOGQ    $0xc3, X29, X29, X0
	VPHMINPOSUW   X0, X0
	VPTERNLOGQ    $0xc3, X29, X29, X0
	VPBROADCASTW  X0, Z0

	VMOVDQU16    Z29, K5, Z23
	SUM(Z0, Z25, Z26, Z0)
	VPBROADCASTW vectors_lower(DI)(CX*2), Z1
	VPADDSW      Z24, Z1, Z1
	VPMINSW      Z1, Z23, Z23
	VPMINSW      Z0, Z23, Z23
	VPCMPGTW     Z23, Z1, K2, K7
	KORD         K7, K6, K6

store:
	VMOVDQU16 Z17, K4, Z23
	CMPQ      DX, $1
	JNE       words
	VPMOVWB   Z23, Y0
	VMOVDQU   Y0, (BX)
	JMP       next

words:
	VMOVDQU64 Z23, (BX)

next:
	ADDQ  R9, BX
	BLSRL R8, R8
	JNZ   row

	KMOVD K6, vectors_tight(DI)
	MOVQ $0, (BX)
	SUBQ key+32(FP), BX
	ADDQ $7, BX
	SHRQ $3, BX
	MOVQ BX, ret+40(FP)
	VZEROUPPER
	RET

empty:
	MOVQ $0, ret+40(FP)
	RET

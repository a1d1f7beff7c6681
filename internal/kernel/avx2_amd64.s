//go:build !purego

#include "textflag.h"

// The routines on matrices are macros over the width of a bound:
//
//	SIZE           its bytes
//	LOAD(m, r)     reads one, with its sign
//	STORE(v, m)    writes one
//	INFINITY
//	BROADCAST, ADD, EQUAL, GREATER   the vector instructions
//	MIN(a, b, t)   lowers b to a, and may overwrite t

// CONSTANTS sets R13 and each lane of Y14 to infinity, and each lane of Y13 to ^1.
#define CONSTANTS \
	MOVQ      $INFINITY, R13 \
	VMOVQ     R13, X14       \
	BROADCAST X14, Y14       \
	MOVQ      $-2, AX        \
	VMOVQ     AX, X13        \
	BROADCAST X13, Y13

// RELAX lowers each bound of the matrix from DI to R8, with rows of DX bytes, to
// the path through an edge of weight R11 from the clock at byte R9 of a row to
// the clock whose row is at R10. It goes by blocks of columns, so that all that
// depends on that row stays in registers. The sum of a and b is
// (a & (b | ^1)) + (b & ^1).
#define RELAX \
	VMOVQ     R11, X0            \
	BROADCAST X0, Y0             \
	VPOR      Y13, Y0, Y1        \
	VPAND     Y13, Y0, Y0        \
	XORQ      CX, CX             \
block:                           \
	VMOVDQU   (R10)(CX*1), Y2    \
	EQUAL     Y14, Y2, Y4        \
	VPMOVMSKB Y4, AX             \
	INCL      AX                 \
	JZ        nextBlock          \
	VPOR      Y13, Y2, Y3        \
	VPAND     Y13, Y2, Y2        \
	MOVQ      DI, SI             \
row:                             \
	LOAD((SI)(R9*1), AX)         \
	CMPQ      AX, R13            \
	JEQ       nextRow            \
	BROADCAST (SI)(R9*1), Y5     \
	VPAND     Y1, Y5, Y5         \
	ADD       Y0, Y5, Y5         \
	VPAND     Y3, Y5, Y5         \
	ADD       Y2, Y5, Y5         \
	VPBLENDVB Y4, Y14, Y5, Y5    \
	VMOVDQU   (SI)(CX*1), Y6     \
	MIN(Y6, Y5, Y7)              \
	VMOVDQU   Y5, (SI)(CX*1)     \
nextRow:                         \
	ADDQ      DX, SI             \
	CMPQ      SI, R8             \
	JB        row                \
nextBlock:                       \
	ADDQ      $32, CX            \
	CMPQ      CX, DX             \
	JB        block

#define MATRIX \
	MOVQ  d+0(FP), DI    \
	MOVQ  n+8(FP), R8    \
	MOVQ  row+16(FP), DX \
	IMULQ DX, R8         \
	ADDQ  DI, R8         \
	CONSTANTS

#define RELAX_ONCE \
	MATRIX                \
	MOVQ  x+24(FP), R9    \
	IMULQ $SIZE, R9       \
	MOVQ  y+32(FP), R10   \
	IMULQ DX, R10         \
	ADDQ  DI, R10         \
	MOVQ  b+40(FP), R11   \
	RELAX                 \
	VZEROUPPER

// CLOSE leaves in BX whether there is no negative cycle.
#define CLOSE \
	MATRIX                \
	XORQ  BX, BX          \
	XORQ  R9, R9          \
	MOVQ  DI, R10         \
	MOVQ  $1, R11         \
pivot:                    \
	LOAD((R10)(R9*1), AX) \
	TESTQ AX, AX          \
	JLE   done            \
	RELAX                 \
	ADDQ  $SIZE, R9       \
	ADDQ  DX, R10         \
	CMPQ  R10, R8         \
	JB    pivot           \
	INCQ  BX              \
done:                     \
	VZEROUPPER

// LOOSEN leaves in BX whether it dropped a bound. It keeps the diagonal out of
// that by making it infinite while it works on a row.
#define LOOSEN \
	MATRIX                        \
	MOVQ      limit+24(FP), R10   \
	MOVQ      floor+32(FP), R11   \
	VPXOR     Y0, Y0, Y0          \
	XORQ      R9, R9              \
	MOVQ      $1, R12             \
	JMP       nextRow             \
row:                              \
	BROADCAST (R10)(R9*1), Y1     \
	STORE(R13, (DI)(R9*1))        \
	XORQ      CX, CX              \
block:                            \
	VMOVDQU   (DI)(CX*1), Y2      \
	GREATER   Y1, Y2, Y3          \
	EQUAL     (R11)(CX*1), Y14, Y4 \
	VPOR      Y4, Y3, Y3          \
	VPBLENDVB Y3, Y14, Y2, Y3     \
	VMOVDQU   Y3, (DI)(CX*1)      \
	VPXOR     Y2, Y3, Y3          \
	VPOR      Y3, Y0, Y0          \
	ADDQ      $32, CX             \
	CMPQ      CX, DX              \
	JB        block               \
	STORE(R12, (DI)(R9*1))        \
nextRow:                          \
	ADDQ      $SIZE, R9           \
	ADDQ      DX, DI              \
	CMPQ      DI, R8              \
	JB        row                 \
	VPTEST    Y0, Y0              \
	SETNE     BX                  \
	VZEROUPPER

#define SIZE 4
#define LOAD(m, r) MOVLQSX m, r
#define STORE(v, m) MOVL v, m
#define INFINITY 0x7fffffff
#define BROADCAST VPBROADCASTD
#define ADD VPADDD
#define EQUAL VPCMPEQD
#define GREATER VPCMPGTD
#define MIN(a, b, t) VPMINSD a, b, b

// func relax32(d unsafe.Pointer, n, row, x, y int, b int64)
TEXT ·relax32(SB), NOSPLIT, $0-48
	RELAX_ONCE
	RET

// func close32(d unsafe.Pointer, n, row int) bool
TEXT ·close32(SB), NOSPLIT, $0-25
	CLOSE
	MOVB BX, ret+24(FP)
	RET

// func loosen32(d unsafe.Pointer, n, row int, limit, floor unsafe.Pointer) bool
TEXT ·loosen32(SB), NOSPLIT, $0-41
	LOOSEN
	MOVB BX, ret+40(FP)
	RET

#undef SIZE
#undef LOAD
#undef STORE
#undef INFINITY
#undef BROADCAST
#undef ADD
#undef EQUAL
#undef GREATER
#undef MIN

#define SIZE 8
#define LOAD(m, r) MOVQ m, r
#define STORE(v, m) MOVQ v, m
#define INFINITY 0x7fffffffffffffff
#define BROADCAST VPBROADCASTQ
#define ADD VPADDQ
#define EQUAL VPCMPEQQ
#define GREATER VPCMPGTQ
#define MIN(a, b, t) VPCMPGTQ a, b, t; VPBLENDVB t, a, b, b

// func relax64(d unsafe.Pointer, n, row, x, y int, b int64)
TEXT ·relax64(SB), NOSPLIT, $0-48
	RELAX_ONCE
	RET

// func close64(d unsafe.Pointer, n, row int) bool
TEXT ·close64(SB), NOSPLIT, $0-25
	CLOSE
	MOVB BX, ret+24(FP)
	RET

// func loosen64(d unsafe.Pointer, n, row int, limit, floor unsafe.Pointer) bool
TEXT ·loosen64(SB), NOSPLIT, $0-41
	LOOSEN
	MOVB BX, ret+40(FP)
	RET

//go:build !purego

#include "textflag.h"

// In this file AX is the index and CX the length. Tails use the same fused operations as whole
// vectors, so that an element's result does not depend on its position.

// UNLESS jumps to a label if fewer than n elements are left.
#define UNLESS(n, label) LEAQ n(AX), DX; CMPQ DX, CX; JGT label

#define ZERO(a, b, c, d) VXORPD a, a, a; VXORPD b, b, b; VXORPD c, c, c; VXORPD d, d, d

// TOTAL adds all of Y0 … Y3 into the low element of X0.
#define TOTAL \
	VADDPD Y1, Y0, Y0; VADDPD Y3, Y2, Y2; VADDPD Y2, Y0, Y0; \
	VEXTRACTF128 $1, Y0, X1; VADDPD X1, X0, X0; VHADDPD X0, X0, X0

#define DOT(at, sum) VMOVUPD at(SI)(AX*8), Y4; VFMADD231PD at(DI)(AX*8), Y4, sum

// func dotAVX2(a, b []float64) float64
TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ a_base+0(FP), SI
	MOVQ a_len+8(FP), CX
	MOVQ b_base+24(FP), DI
	XORQ AX, AX
	ZERO(Y0, Y1, Y2, Y3)

sixteen:
	UNLESS(16, four)
	DOT(0, Y0); DOT(32, Y1); DOT(64, Y2); DOT(96, Y3)
	MOVQ DX, AX
	JMP  sixteen

four:
	UNLESS(4, total)
	DOT(0, Y0)
	MOVQ DX, AX
	JMP  four

total:
	TOTAL

one:
	UNLESS(1, done)
	VMOVSD      (SI)(AX*8), X4
	VFMADD231SD (DI)(AX*8), X4, X0
	MOVQ        DX, AX
	JMP         one

done:
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

#define SUM(at, sum) VADDPD at(SI)(AX*8), sum, sum

// func sumAVX2(a []float64) float64
TEXT ·sumAVX2(SB), NOSPLIT, $0-32
	MOVQ a_base+0(FP), SI
	MOVQ a_len+8(FP), CX
	XORQ AX, AX
	ZERO(Y0, Y1, Y2, Y3)

sixteen:
	UNLESS(16, four)
	SUM(0, Y0); SUM(32, Y1); SUM(64, Y2); SUM(96, Y3)
	MOVQ DX, AX
	JMP  sixteen

four:
	UNLESS(4, total)
	SUM(0, Y0)
	MOVQ DX, AX
	JMP  four

total:
	TOTAL

one:
	UNLESS(1, done)
	VADDSD (SI)(AX*8), X0, X0
	MOVQ   DX, AX
	JMP    one

done:
	VMOVSD X0, ret+24(FP)
	VZEROUPPER
	RET

// The minimum and the maximum keep their first operand here where the other is NaN.
#define RANGE(at, low, high) VMOVUPD at(SI)(AX*8), Y4; VMINPD low, Y4, low; VMAXPD high, Y4, high

// func rangeAVX2(a []float64, lows, highs *[4]float64)
TEXT ·rangeAVX2(SB), NOSPLIT, $0-40
	MOVQ    a_base+0(FP), SI
	MOVQ    a_len+8(FP), CX
	MOVQ    lows+24(FP), DI
	MOVQ    highs+32(FP), BX
	XORQ    AX, AX
	VMOVUPD (DI), Y0
	VMOVUPD (BX), Y1
	VMOVAPD Y0, Y2
	VMOVAPD Y1, Y3

eight:
	UNLESS(8, done)
	RANGE(0, Y0, Y1); RANGE(32, Y2, Y3)
	MOVQ DX, AX
	JMP  eight

done:
	VMINPD  Y2, Y0, Y0
	VMAXPD  Y3, Y1, Y1
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, (BX)
	VZEROUPPER
	RET

// ELEMENTWISE is the body of a function, from a step on four elements at an offset and a step on one.
#define ELEMENTWISE(VECTOR, SCALAR) \
	XORQ AX, AX; \
sixteen: \
	UNLESS(16, four); VECTOR(0); VECTOR(32); VECTOR(64); VECTOR(96); MOVQ DX, AX; JMP sixteen; \
four: \
	UNLESS(4, one); VECTOR(0); MOVQ DX, AX; JMP four; \
one: \
	UNLESS(1, done); SCALAR(0); MOVQ DX, AX; JMP one; \
done: \
	VZEROUPPER; \
	RET

#define AXPY4(at) VMOVUPD at(SI)(AX*8), Y1; VFMADD213PD at(DI)(AX*8), Y0, Y1; VMOVUPD Y1, at(DI)(AX*8)
#define AXPY1(at) VMOVSD at(SI)(AX*8), X1; VFMADD213SD at(DI)(AX*8), X0, X1; VMOVSD X1, at(DI)(AX*8)

// func axpyAVX2(alpha float64, x, y []float64)
TEXT ·axpyAVX2(SB), NOSPLIT, $0-56
	VBROADCASTSD alpha+0(FP), Y0
	MOVQ         x_base+8(FP), SI
	MOVQ         x_len+16(FP), CX
	MOVQ         y_base+32(FP), DI
	ELEMENTWISE(AXPY4, AXPY1)

#define MUL4(at) VMOVUPD at(SI)(AX*8), Y1; VMULPD at(BX)(AX*8), Y1, Y1; VMOVUPD Y1, at(DI)(AX*8)
#define MUL1(at) VMOVSD at(SI)(AX*8), X1; VMULSD at(BX)(AX*8), X1, X1; VMOVSD X1, at(DI)(AX*8)

// func mulAVX2(dst, a, b []float64)
TEXT ·mulAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	MOVQ b_base+48(FP), BX
	ELEMENTWISE(MUL4, MUL1)

#define AFFINE4(at) VADDPD at(SI)(AX*8), Y2, Y1; VMULPD Y3, Y1, Y1; VMOVUPD Y1, at(DI)(AX*8)
#define AFFINE1(at) VADDSD at(SI)(AX*8), X2, X1; VMULSD X3, X1, X1; VMOVSD X1, at(DI)(AX*8)

// func affineAVX2(dst, x []float64, shift, scale float64)
TEXT ·affineAVX2(SB), NOSPLIT, $0-64
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         x_base+24(FP), SI
	VBROADCASTSD shift+48(FP), Y2
	VBROADCASTSD scale+56(FP), Y3
	ELEMENTWISE(AFFINE4, AFFINE1)

// The maximum keeps its second operand where that is NaN.
#define CUBE4(at) \
	VADDPD at(SI)(AX*8), Y2, Y1; VMAXPD Y1, Y4, Y1; VMULPD Y1, Y1, Y0; VMULPD Y3, Y1, Y1; \
	VFMADD213PD at(DI)(AX*8), Y0, Y1; VMOVUPD Y1, at(DI)(AX*8)
#define CUBE1(at) \
	VADDSD at(SI)(AX*8), X2, X1; VMAXSD X1, X4, X1; VMULSD X1, X1, X0; VMULSD X3, X1, X1; \
	VFMADD213SD at(DI)(AX*8), X0, X1; VMOVSD X1, at(DI)(AX*8)

// func addPositiveCubeAVX2(dst, x []float64, shift, scale float64)
TEXT ·addPositiveCubeAVX2(SB), NOSPLIT, $0-64
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         x_base+24(FP), SI
	VBROADCASTSD shift+48(FP), Y2
	VBROADCASTSD scale+56(FP), Y3
	VXORPD       Y4, Y4, Y4
	ELEMENTWISE(CUBE4, CUBE1)

#define ADDMUL4(at) VMOVUPD at(BX)(AX*8), Y0; AXPY4(at)
#define ADDMUL1(at) VMOVSD at(BX)(AX*8), X0; AXPY1(at)

// func addMulAVX2(dst, a, b []float64)
TEXT ·addMulAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	MOVQ b_base+48(FP), BX
	ELEMENTWISE(ADDMUL4, ADDMUL1)

// COLUMNS loads the starts of four slices into R8 … R11.
#define COLUMNS(from) MOVQ (from), R8; MOVQ 24(from), R9; MOVQ 48(from), R10; MOVQ 72(from), R11

#define DOTS(at, a, b, c, d) \
	VMOVUPD at(SI)(AX*8), Y8; \
	VFMADD231PD at(R8)(AX*8), Y8, a; VFMADD231PD at(R9)(AX*8), Y8, b; \
	VFMADD231PD at(R10)(AX*8), Y8, c; VFMADD231PD at(R11)(AX*8), Y8, d

// func addFourDotsAVX2(x []float64, columns *[4][]float64, sums *[4]float64)
TEXT ·addFourDotsAVX2(SB), NOSPLIT, $0-40
	MOVQ x_base+0(FP), SI
	MOVQ x_len+8(FP), CX
	MOVQ columns+24(FP), BX
	MOVQ sums+32(FP), DI
	COLUMNS(BX)
	XORQ AX, AX
	ZERO(Y0, Y1, Y2, Y3)
	ZERO(Y4, Y5, Y6, Y7)

eight:
	UNLESS(8, four)
	DOTS(0, Y0, Y1, Y2, Y3)
	DOTS(32, Y4, Y5, Y6, Y7)
	MOVQ DX, AX
	JMP  eight

four:
	UNLESS(4, total)
	DOTS(0, Y0, Y1, Y2, Y3)
	MOVQ DX, AX

total:
	VADDPD     Y4, Y0, Y0
	VADDPD     Y5, Y1, Y1
	VADDPD     Y6, Y2, Y2
	VADDPD     Y7, Y3, Y3
	VHADDPD    Y1, Y0, Y0
	VHADDPD    Y3, Y2, Y2
	VPERM2F128 $0x20, Y2, Y0, Y1
	VPERM2F128 $0x31, Y2, Y0, Y3
	VADDPD     Y3, Y1, Y0        // a sum in each element

one:
	UNLESS(1, done)
	VMOVSD       (R8)(AX*8), X1
	VMOVHPD      (R9)(AX*8), X1, X1
	VMOVSD       (R10)(AX*8), X2
	VMOVHPD      (R11)(AX*8), X2, X2
	VINSERTF128  $1, X2, Y1, Y1
	VBROADCASTSD (SI)(AX*8), Y8
	VFMADD231PD  Y1, Y8, Y0
	MOVQ         DX, AX
	JMP          one

done:
	VADDPD  (DI), Y0, Y0
	VMOVUPD Y0, (DI)
	VZEROUPPER
	RET

#define EIGHT(STEP) STEP(0, Y0); STEP(32, Y1); STEP(64, Y2); STEP(96, Y3); STEP(128, Y4); STEP(160, Y5); STEP(192, Y6); STEP(224, Y7)
#define LOAD(at, v) VMOVUPD at(DI)(AX*8), v
#define STORE(at, v) VMOVUPD v, at(DI)(AX*8)
#define TERM(at, v) VFMADD231PD at(SI), Y8, v

// FIRST and NEXT walk the columns. COLUMN points SI at the present one's element AX, with its weight in Y8.
#define FIRST MOVQ R8, R11; XORQ BX, BX
#define COLUMN MOVQ (R11), SI; LEAQ (SI)(AX*8), SI; VBROADCASTSD (R10)(BX*8), Y8
#define NEXT(label) ADDQ $24, R11; INCQ BX; CMPQ BX, R9; JLT label

// func combineAVX2(dst []float64, columns [][]float64, weights []float64)
TEXT ·combineAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ columns_base+24(FP), R8
	MOVQ columns_len+32(FP), R9
	MOVQ weights_base+48(FP), R10
	XORQ AX, AX

wide:
	UNLESS(32, four)
	EIGHT(LOAD)
	FIRST

wideColumn:
	COLUMN
	EIGHT(TERM)
	NEXT(wideColumn)
	EIGHT(STORE)
	MOVQ DX, AX
	JMP  wide

four:
	UNLESS(4, one)
	LOAD(0, Y0)
	FIRST

fourColumn:
	COLUMN
	TERM(0, Y0)
	NEXT(fourColumn)
	STORE(0, Y0)
	MOVQ DX, AX
	JMP  four

one:
	UNLESS(1, done)
	VMOVSD (DI)(AX*8), X0
	FIRST

oneColumn:
	COLUMN
	VFMADD231SD (SI), X8, X0
	NEXT(oneColumn)
	VMOVSD      X0, (DI)(AX*8)
	MOVQ        DX, AX
	JMP         one

done:
	VZEROUPPER
	RET

// ROWS turns the columns' elements i and i+1 into two rows.
#define ROWS(i, first, second) \
	VMOVUPD (8*i)(R8)(AX*8), X4; VINSERTF128 $1, (8*i)(R10)(AX*8), Y4, Y4; \
	VMOVUPD (8*i)(R9)(AX*8), X5; VINSERTF128 $1, (8*i)(R11)(AX*8), Y5, Y5; \
	VUNPCKLPD Y5, Y4, first; VUNPCKHPD Y5, Y4, second

#define GROUP(i, row, skip) \
	MOVLQSX (4*i)(SI)(AX*4), DX; CMPQ DX, BX; JCC skip; SHLQ $6, DX; \
	VBROADCASTSD (8*i)(R12)(AX*8), Y6; VFMADD213PD (DI)(DX*1), row, Y6; VMOVUPD Y6, (DI)(DX*1); \
	VBROADCASTSD (8*i)(R13)(AX*8), Y7; VFMADD213PD 32(DI)(DX*1), row, Y7; VMOVUPD Y7, 32(DI)(DX*1); \
skip:

// func addByGroupAVX2(table []float64, groups []int32, a, b []float64, columns *[4][]float64)
TEXT ·addByGroupAVX2(SB), NOSPLIT, $0-104
	MOVQ columns+96(FP), BX
	COLUMNS(BX)
	MOVQ table_base+0(FP), DI
	MOVQ table_len+8(FP), BX
	SHRQ $3, BX
	MOVQ groups_base+24(FP), SI
	MOVQ groups_len+32(FP), CX
	MOVQ a_base+48(FP), R12
	MOVQ b_base+72(FP), R13
	XORQ AX, AX

four:
	UNLESS(4, done)
	ROWS(0, Y0, Y1)
	ROWS(2, Y2, Y3)
	GROUP(0, Y0, second)
	GROUP(1, Y1, third)
	GROUP(2, Y2, fourth)
	GROUP(3, Y3, next)
	ADDQ $4, AX
	JMP  four

done:
	VZEROUPPER
	RET

//go:build !purego

#include "textflag.h"

// A row of a panel is 256 bytes: eight AVX2 vectors, or four of AVX-512.
#define ROW(STEP) STEP(0, Y0); STEP(32, Y1); STEP(64, Y2); STEP(96, Y3); STEP(128, Y4); STEP(160, Y5); STEP(192, Y6); STEP(224, Y7)
#define WIDE_ROW(STEP) STEP(0, Z0); STEP(64, Z1); STEP(128, Z2); STEP(192, Z3)

#define LOAD(at, v) VMOVUPD at(DI), v
#define STORE(at, v) VMOVUPD v, at(DI)
#define TERM(at, v) VFMADD231PD at(SI), Y8, v

// ADD_ROWS is the body of addRows. The unsigned comparisons also turn away negative rows.
#define ADD_ROWS(EACH, STEP, factor) \
	MOVQ dst_base+0(FP), R8; MOVQ dst_len+8(FP), R9; SHRQ $5, R9; \
	MOVQ to_base+24(FP), R10; MOVQ to_len+32(FP), CX; \
	MOVQ src_base+48(FP), R11; MOVQ src_len+56(FP), R12; SHRQ $5, R12; \
	MOVQ from_base+72(FP), R13; MOVQ scale_base+96(FP), BX; \
	MOVQ $-1, AX; \
next: \
	INCQ AX; CMPQ AX, CX; JGE done; \
	MOVLQSX (R10)(AX*4), DI; CMPQ DI, R9; JCC next; SHLQ $8, DI; ADDQ R8, DI; \
	MOVLQSX (R13)(AX*4), SI; CMPQ SI, R12; JCC next; SHLQ $8, SI; ADDQ R11, SI; \
	VBROADCASTSD (BX)(AX*8), factor; \
	EACH(LOAD); EACH(STEP); EACH(STORE); \
	JMP next; \
done: \
	VZEROUPPER; \
	RET

// func addProductAVX2(dst, a []float64, stride int, src []float64)
TEXT ·addProductAVX2(SB), NOSPLIT, $0-80
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), R8
	MOVQ stride+48(FP), DX
	MOVQ src_len+64(FP), BX
	SHRQ $5, BX

row:
	SUBQ $32, CX
	JLT  done
	ROW(LOAD)
	MOVQ src_base+56(FP), SI
	XORQ AX, AX
	PCALIGN $32

term:
	VBROADCASTSD (R8)(AX*8), Y8
	ROW(TERM)
	ADDQ         $256, SI
	INCQ         AX
	CMPQ         AX, BX
	JLT          term
	ROW(STORE)
	ADDQ         $256, DI
	LEAQ         (R8)(DX*8), R8
	JMP          row

done:
	VZEROUPPER
	RET

// Half of each of three rows of dst stays in Y0 … Y11, so twelve products need only seven loads.
#define TILE(STEP, at) \
	STEP(at, Y0); STEP((at+32), Y1); STEP((at+64), Y2); STEP((at+96), Y3); \
	STEP((at+256), Y4); STEP((at+288), Y5); STEP((at+320), Y6); STEP((at+352), Y7); \
	STEP((at+512), Y8); STEP((at+544), Y9); STEP((at+576), Y10); STEP((at+608), Y11)
#define TILE_TERM(at, a, b, c) \
	VMOVUPD at(SI), Y15; VFMADD231PD Y15, Y12, a; VFMADD231PD Y15, Y13, b; VFMADD231PD Y15, Y14, c
#define HALF_PRODUCT(at, term) \
	TILE(LOAD, at); MOVQ src_base+56(FP), SI; XORQ AX, AX; \
	PCALIGN $32; \
term: \
	VBROADCASTSD (R8)(AX*8), Y12; VBROADCASTSD (R9)(AX*8), Y13; VBROADCASTSD (R10)(AX*8), Y14; \
	TILE_TERM(at, Y0, Y4, Y8); TILE_TERM((at+32), Y1, Y5, Y9); \
	TILE_TERM((at+64), Y2, Y6, Y10); TILE_TERM((at+96), Y3, Y7, Y11); \
	ADDQ $256, SI; INCQ AX; CMPQ AX, BX; JLT term; \
	TILE(STORE, at)

// func addProductByThreeAVX2(dst, a []float64, stride int, src []float64)
TEXT ·addProductByThreeAVX2(SB), NOSPLIT, $0-80
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), R8
	MOVQ stride+48(FP), DX
	MOVQ src_len+64(FP), BX
	SHRQ $5, BX

rows:
	SUBQ $96, CX
	JLT  done
	LEAQ (R8)(DX*8), R9
	LEAQ (R9)(DX*8), R10
	HALF_PRODUCT(0, left)
	HALF_PRODUCT(128, right)
	ADDQ $768, DI
	LEAQ (R10)(DX*8), R8
	JMP  rows

done:
	VZEROUPPER
	RET

// Four rows of dst stay in Z4 … Z19 while the rows of src pass through Z0 … Z3.
#define BLOCK(STEP) \
	STEP(0, R8, Z4, Z5, Z6, Z7); STEP(256, R9, Z8, Z9, Z10, Z11); \
	STEP(512, R10, Z12, Z13, Z14, Z15); STEP(768, R11, Z16, Z17, Z18, Z19)
#define BLOCK_LOAD(at, factors, a, b, c, d) LOAD(at, a); LOAD((at+64), b); LOAD((at+128), c); LOAD((at+192), d)
#define BLOCK_STORE(at, factors, a, b, c, d) STORE(at, a); STORE((at+64), b); STORE((at+128), c); STORE((at+192), d)
#define BLOCK_TERM(at, factors, a, b, c, d) \
	VBROADCASTSD (factors)(AX*8), Z20; \
	VFMADD231PD Z0, Z20, a; VFMADD231PD Z1, Z20, b; VFMADD231PD Z2, Z20, c; VFMADD231PD Z3, Z20, d
#define SOURCE(at, v) VMOVUPD at(SI), v

// func addProductAVX512(dst, a []float64, stride int, src []float64)
TEXT ·addProductAVX512(SB), NOSPLIT, $0-80
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), R8
	MOVQ stride+48(FP), DX
	MOVQ src_len+64(FP), BX
	SHRQ $5, BX

rows:
	SUBQ $128, CX
	JLT  done
	LEAQ (R8)(DX*8), R9
	LEAQ (R9)(DX*8), R10
	LEAQ (R10)(DX*8), R11
	BLOCK(BLOCK_LOAD)
	MOVQ src_base+56(FP), SI
	XORQ AX, AX
	PCALIGN $32

term:
	WIDE_ROW(SOURCE)
	BLOCK(BLOCK_TERM)
	ADDQ $256, SI
	INCQ AX
	CMPQ AX, BX
	JLT  term
	BLOCK(BLOCK_STORE)
	ADDQ $1024, DI
	LEAQ (R11)(DX*8), R8
	JMP  rows

done:
	VZEROUPPER
	RET

#define WIDE_TERM(at, v) VFMADD231PD at(SI), Z8, v

// func addRowsAVX2(dst []float64, to []int32, src []float64, from []int32, scale []float64)
TEXT ·addRowsAVX2(SB), NOSPLIT, $0-120
	ADD_ROWS(ROW, TERM, Y8)

// func addRowsAVX512(dst []float64, to []int32, src []float64, from []int32, scale []float64)
TEXT ·addRowsAVX512(SB), NOSPLIT, $0-120
	ADD_ROWS(WIDE_ROW, WIDE_TERM, Z8)

#define SCALE(at, v) VMULPD at(SI), Y8, v

// func scaleRowsAVX2(dst, src, scale []float64)
TEXT ·scaleRowsAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ src_base+24(FP), SI
	MOVQ scale_base+48(FP), BX
	MOVQ scale_len+56(FP), CX

row:
	DECQ         CX
	JLT          done
	VBROADCASTSD (BX), Y8
	ROW(SCALE)
	ROW(STORE)
	ADDQ         $8, BX
	ADDQ         $256, SI
	ADDQ         $256, DI
	JMP          row

done:
	VZEROUPPER
	RET

#define CLEAR(at, v) VXORPD v, v, v
#define ADD(at, v) VADDPD at(DI), v, v

// func cumulateAVX2(panel []float64)
TEXT ·cumulateAVX2(SB), NOSPLIT, $0-24
	MOVQ panel_base+0(FP), DI
	MOVQ panel_len+8(FP), CX
	ROW(CLEAR)

row:
	SUBQ $32, CX
	JLT  done
	ROW(ADD)
	ROW(STORE)
	ADDQ $256, DI
	JMP  row

done:
	VZEROUPPER
	RET

// Half a row at a time, because both norms of a whole one would take every register.
#define HALF(STEP) STEP(0, Y0, Y4); STEP(32, Y1, Y5); STEP(64, Y2, Y6); STEP(96, Y3, Y7)
#define NORMS(at, most, sum) VANDPD at(SI), Y11, Y9; VMAXPD Y9, most, most; VMULPD Y8, Y9, Y10; VFMADD231PD Y9, Y10, sum
#define NORMS_STORE(at, most, sum) VMOVUPD most, at(DI); VMOVUPD sum, at(DX)

// func halfNormsAVX2(panel, weights []float64, largest, squares *float64)
TEXT ·halfNormsAVX2(SB), NOSPLIT, $0-64
	MOVQ     panel_base+0(FP), SI
	MOVQ     weights_base+24(FP), BX
	MOVQ     weights_len+32(FP), CX
	MOVQ     largest+48(FP), DI
	MOVQ     squares+56(FP), DX
	VPCMPEQQ Y11, Y11, Y11
	VPSRLQ   $1, Y11, Y11            // all but the sign
	ROW(CLEAR)

row:
	VBROADCASTSD (BX), Y8
	HALF(NORMS)
	ADDQ         $8, BX
	ADDQ         $256, SI
	DECQ         CX
	JGT          row
	HALF(NORMS_STORE)
	VZEROUPPER
	RET

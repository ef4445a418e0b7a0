//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// A function here is a list of steps, and EACH applies a step to one or several vectors, so that their
// long chains of dependent operations overlap. A step takes its constant from Y15.
// AX is the index, CX the length and R8 the table of constants.

#define UNLESS(n, label) LEAQ n(AX), DX; CMPQ DX, CX; JGT label
#define CONSTANT(at) VBROADCASTSD (at)(R8), Y15

// TAIL sets Y14 to the mask of the next four elements, or of those that are left.
#define TAIL \
	LEAQ 4(AX), DX; SUBQ CX, DX; XORQ BX, BX; TESTQ DX, DX; CMOVQLT BX, DX; \
	VMOVUPD constants_tail(R8)(DX*8), Y14

// exp(x) = 2ᵏ·exp(r), with k the integer nearest x/ln 2 and r = x − k·ln 2. The power is applied in
// two halves, so that overflow and underflow need no branch.
#define EXP_ONE(STEP) STEP(0, Y0, Y1, Y2)
#define EXP_FOUR(STEP) STEP(0, Y0, Y1, Y2); STEP(32, Y3, Y4, Y5); STEP(64, Y6, Y7, Y8); STEP(96, Y9, Y10, Y11)

#define EXP_LOAD(at, x, k, p) VMOVUPD at(SI)(AX*8), x
#define EXP_STORE(at, x, k, p) VMOVUPD p, at(DI)(AX*8)
#define EXP_FLOOR(at, x, k, p) VMAXPD x, Y15, x // in this order a NaN is kept
#define EXP_CEILING(at, x, k, p) VMINPD x, Y15, x
#define EXP_ROUND(at, x, k, p) VMOVAPD Y13, k; VFMADD231PD Y15, x, k; VSUBPD Y13, k, k
#define EXP_REDUCE(at, x, k, p) VFNMADD231PD Y15, k, x
#define EXP_START(at, x, k, p) VMOVAPD Y15, p
#define EXP_HORNER(at, x, k, p) VFMADD213PD Y15, x, p
#define EXP_SCALE(at, x, k, p) \
	VMOVAPD Y13, x; VFMADD231PD Y15, k, x; VSUBPD x, Y13, Y12; VADDPD Y12, k, k; VADDPD Y13, k, k; \
	VPSLLQ $52, x, x; VPSLLQ $52, k, k; VMULPD x, p, p; VMULPD k, p, p

#define EXP_TERM(EACH, i) CONSTANT(constants_expSeries+8*i); EACH(EXP_HORNER)

// Y13 holds the rounder.
#define EXP(EACH) \
	CONSTANT(constants_expLeast); EACH(EXP_FLOOR); \
	CONSTANT(constants_expMost); EACH(EXP_CEILING); \
	CONSTANT(constants_log2E); EACH(EXP_ROUND); \
	CONSTANT(constants_ln2High); EACH(EXP_REDUCE); \
	CONSTANT(constants_ln2Low); EACH(EXP_REDUCE); \
	CONSTANT(constants_expSeries); EACH(EXP_START); \
	EXP_TERM(EACH, 1); EXP_TERM(EACH, 2); EXP_TERM(EACH, 3); EXP_TERM(EACH, 4); EXP_TERM(EACH, 5); \
	EXP_TERM(EACH, 6); EXP_TERM(EACH, 7); EXP_TERM(EACH, 8); EXP_TERM(EACH, 9); EXP_TERM(EACH, 10); \
	EXP_TERM(EACH, 11); EXP_TERM(EACH, 12); EXP_TERM(EACH, 13); \
	CONSTANT(constants_half); EACH(EXP_SCALE)

// func expAVX2(dst, src []float64)
TEXT ·expAVX2(SB), NOSPLIT, $0-48
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         src_base+24(FP), SI
	LEAQ         ·table(SB), R8
	VBROADCASTSD constants_rounder(R8), Y13
	XORQ         AX, AX

sixteen:
	UNLESS(16, rest)
	EXP_FOUR(EXP_LOAD)
	EXP(EXP_FOUR)
	EXP_FOUR(EXP_STORE)
	MOVQ DX, AX
	JMP  sixteen

rest:
	UNLESS(1, done)
	TAIL
	VMASKMOVPD (SI)(AX*8), Y14, Y0
	EXP(EXP_ONE)
	VMASKMOVPD Y2, Y14, (DI)(AX*8)
	ADDQ       $4, AX
	JMP        rest

done:
	VZEROUPPER
	RET

// log(x) = k·ln 2 + log(1+f), with 1+f between √½ and √2. With s = f/(2+f) and z = s²,
// log(1+f) = 2·atanh(s) = f − s·(f − z·(2/3 + 2z/5 + …)). x comes in f, and its log leaves in p.
#define LOG_ONE(STEP) STEP(0, Y0, Y1, Y2, Y3, Y4)
#define LOG_THREE(STEP) STEP(0, Y0, Y1, Y2, Y3, Y4); STEP(32, Y5, Y6, Y7, Y8, Y9); STEP(64, Y10, Y11, Y12, Y13, Y14)

#define LOG_LOAD(at, f, k, s, z, p) VMOVUPD at(SI)(AX*8), f
#define LOG_STORE(at, f, k, s, z, p) VMOVUPD p, at(DI)(AX*8)
#define LOG_ABOVE(at, f, k, s, z, p) VCMPPD $0x1d, Y15, f, p
#define LOG_BELOW(at, f, k, s, z, p) VCMPPD $0x11, Y15, f, z; VANDPD z, p, p
#define LOG_SHIFT(at, f, k, s, z, p) VPADDQ Y15, f, f
#define LOG_SPLIT(at, f, k, s, z, p) VPSRLQ $52, f, k; VPAND Y15, f, f
#define LOG_FLOAT(at, f, k, s, z, p) VPOR Y15, k, k
#define LOG_UNBIAS(at, f, k, s, z, p) VSUBPD Y15, k, k
#define LOG_RATIO(at, f, k, s, z, p) VADDPD Y15, f, s; VSUBPD Y15, f, f; VDIVPD s, f, s; VMULPD s, s, z
#define LOG_START(at, f, k, s, z, p) VMOVAPD Y15, p
#define LOG_HORNER(at, f, k, s, z, p) VFMADD213PD Y15, z, p
#define LOG_FINISH(at, f, k, s, z, p) VFNMADD213PD f, z, p; VFNMADD213PD f, s, p
#define LOG_POWER(at, f, k, s, z, p) VFMADD231PD Y15, k, p

#define LOG_TERM(EACH, i) CONSTANT(constants_logSeries+8*i); EACH(LOG_HORNER)

#define LOG_REDUCE(EACH) \
	CONSTANT(constants_toRootHalf); EACH(LOG_SHIFT); \
	CONSTANT(constants_fraction); EACH(LOG_SPLIT); \
	CONSTANT(constants_rootHalf); EACH(LOG_SHIFT); \
	CONSTANT(constants_one); EACH(LOG_RATIO); \
	CONSTANT(constants_twoTo52); EACH(LOG_FLOAT); \
	CONSTANT(constants_unbias); EACH(LOG_UNBIAS)

#define LOG_SERIES(EACH) \
	CONSTANT(constants_logSeries); EACH(LOG_START); \
	LOG_TERM(EACH, 1); LOG_TERM(EACH, 2); LOG_TERM(EACH, 3); LOG_TERM(EACH, 4); LOG_TERM(EACH, 5); \
	LOG_TERM(EACH, 6); LOG_TERM(EACH, 7); LOG_TERM(EACH, 8); LOG_TERM(EACH, 9); \
	EACH(LOG_FINISH); \
	CONSTANT(constants_ln2Low); EACH(LOG_POWER); \
	CONSTANT(constants_ln2High); EACH(LOG_POWER)

// func logAVX2(dst, src []float64)
TEXT ·logAVX2(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ src_base+24(FP), SI
	LEAQ ·table(SB), R8
	XORQ AX, AX

twelve:
	UNLESS(12, general)
	LOG_THREE(LOG_LOAD)
	CONSTANT(constants_leastNormal); LOG_THREE(LOG_ABOVE)
	CONSTANT(constants_infinity); LOG_THREE(LOG_BELOW)
	VANDPD    Y9, Y4, Y4
	VANDPD    Y14, Y4, Y4
	VMOVMSKPD Y4, BX
	CMPL      BX, $15
	JNE       general
	LOG_REDUCE(LOG_THREE)
	LOG_SERIES(LOG_THREE)
	LOG_THREE(LOG_STORE)
	MOVQ      DX, AX
	JMP       twelve

	// One vector that may be short, or hold what is not a positive normal number.
general:
	UNLESS(1, done)
	TAIL
	VMASKMOVPD (SI)(AX*8), Y14, Y5
	CONSTANT(constants_leastNormal)
	VCMPPD     $0x11, Y15, Y5, Y6  // x < leastNormal
	CONSTANT(constants_raise)
	VMULPD     Y15, Y5, Y0
	VBLENDVPD  Y6, Y0, Y5, Y0
	LOG_REDUCE(LOG_ONE)
	CONSTANT(constants_raisePower)
	VANDPD     Y15, Y6, Y6
	VSUBPD     Y6, Y1, Y1
	LOG_SERIES(LOG_ONE)
	VXORPD     Y7, Y7, Y7
	VCMPPD     $0x19, Y7, Y5, Y6   // negative or NaN: the mask is itself a NaN
	VORPD      Y6, Y4, Y4
	VCMPPD     $0, Y7, Y5, Y6
	CONSTANT(constants_minusInfinity)
	VBLENDVPD  Y6, Y15, Y4, Y4
	CONSTANT(constants_infinity)
	VCMPPD     $0, Y15, Y5, Y6
	VBLENDVPD  Y6, Y15, Y4, Y4
	VMASKMOVPD Y4, Y14, (DI)(AX*8)
	ADDQ       $4, AX
	JMP        twelve

done:
	VZEROUPPER
	RET

// DRAW is streams.next on the state in Y0 … Y3, with 1.0 in Y13. It leaves its draws in Y4.
#define DRAW \
	VPADDQ Y3, Y0, Y4; VPSRLQ $12, Y4, Y4; VPOR Y13, Y4, Y4; \
	VPSLLQ $17, Y1, Y5; VPXOR Y0, Y2, Y2; VPXOR Y1, Y3, Y3; VPXOR Y2, Y1, Y1; VPXOR Y3, Y0, Y0; VPXOR Y5, Y2, Y2; \
	VPSLLQ $45, Y3, Y5; VPSRLQ $19, Y3, Y3; VPOR Y5, Y3, Y3

// func uniformsAVX2(state *streams, radii, turns []float64)
TEXT ·uniformsAVX2(SB), NOSPLIT, $0-56
	MOVQ         state+0(FP), BX
	MOVQ         radii_base+8(FP), DI
	MOVQ         radii_len+16(FP), CX
	MOVQ         turns_base+32(FP), SI
	LEAQ         ·table(SB), R8
	VBROADCASTSD constants_one(R8), Y13
	VBROADCASTSD constants_two(R8), Y14
	CONSTANT(constants_threeHalves)
	VMOVDQU      (BX), Y0
	VMOVDQU      32(BX), Y1
	VMOVDQU      64(BX), Y2
	VMOVDQU      96(BX), Y3
	XORQ         AX, AX

four:
	UNLESS(4, done)
	DRAW
	VSUBPD  Y4, Y14, Y4
	VMOVUPD Y4, (DI)(AX*8)
	DRAW
	VSUBPD  Y15, Y4, Y4
	VMOVUPD Y4, (SI)(AX*8)
	MOVQ    DX, AX
	JMP     four

done:
	VMOVDQU Y0, (BX)
	VMOVDQU Y1, 32(BX)
	VMOVDQU Y2, 64(BX)
	VMOVDQU Y3, 96(BX)
	VZEROUPPER
	RET

// The steps of polar, with the angle in x, its square in z, and 1.0 in Y13.
#define POLAR_ONE(STEP) STEP(0, Y0, Y1, Y2, Y3)
#define POLAR_THREE(STEP) STEP(0, Y0, Y1, Y2, Y3); STEP(32, Y4, Y5, Y6, Y7); STEP(64, Y8, Y9, Y10, Y11)

#define POLAR_ANGLE(at, x, z, sin, cos) VMULPD at(BX)(AX*8), Y15, x; VMULPD x, x, z
#define POLAR_START(at, x, z, sin, cos) VMOVAPD Y14, sin; VMOVAPD Y15, cos
#define POLAR_HORNER(at, x, z, sin, cos) VFMADD213PD Y14, z, sin; VFMADD213PD Y15, z, cos
#define POLAR_ODD(at, x, z, sin, cos) VMULPD x, sin, sin
#define POLAR_DOUBLE(at, x, z, sin, cos) VADDPD sin, sin, x; VMULPD cos, x, z; VMOVAPD Y13, cos; VFNMADD231PD sin, x, cos; VMOVAPD z, sin
#define POLAR_STORE(at, x, z, sin, cos) \
	VMULPD at(SI)(AX*8), Y15, x; VSQRTPD x, x; VMULPD x, cos, cos; VMULPD x, sin, sin; \
	VMOVUPD cos, (DI); VMOVUPD sin, 32(DI); ADDQ $64, DI

#define SERIES(i) VBROADCASTSD (8*i)(R9), Y14; VBROADCASTSD (8*i)(R10), Y15
#define POLAR_TERM(EACH, i) SERIES(i); EACH(POLAR_HORNER)

#define POLAR(EACH) \
	CONSTANT(constants_halfPi); EACH(POLAR_ANGLE); \
	SERIES(0); EACH(POLAR_START); \
	POLAR_TERM(EACH, 1); POLAR_TERM(EACH, 2); POLAR_TERM(EACH, 3); POLAR_TERM(EACH, 4); \
	POLAR_TERM(EACH, 5); POLAR_TERM(EACH, 6); POLAR_TERM(EACH, 7); \
	EACH(POLAR_ODD); EACH(POLAR_DOUBLE); EACH(POLAR_DOUBLE); \
	CONSTANT(constants_minusTwo); EACH(POLAR_STORE)

// func polarAVX2(dst, logs, turns []float64)
TEXT ·polarAVX2(SB), NOSPLIT, $0-72
	MOVQ         dst_base+0(FP), DI
	MOVQ         logs_base+24(FP), SI
	MOVQ         logs_len+32(FP), CX
	MOVQ         turns_base+48(FP), BX
	LEAQ         ·table(SB), R8
	LEAQ         ·sineSeries(SB), R9
	LEAQ         ·cosineSeries(SB), R10
	VBROADCASTSD constants_one(R8), Y13
	XORQ         AX, AX

twelve:
	UNLESS(12, four)
	POLAR(POLAR_THREE)
	MOVQ DX, AX
	JMP  twelve

four:
	UNLESS(4, done)
	POLAR(POLAR_ONE)
	MOVQ DX, AX
	JMP  four

done:
	VZEROUPPER
	RET

//go:build !purego

#include "textflag.h"

// REPEAT fills a vector with a pattern of eight bytes.
#define REPEAT(pattern, v) MOVQ $pattern, AX; VMOVQ AX, v; VPBROADCASTQ v, v

// func ScanRun(text []byte, at int, mark, delimiter byte, values []float64) (count, end int)
TEXT ·ScanRun(SB), NOSPLIT, $0-80
	MOVQ         text_base+0(FP), SI
	MOVQ         text_len+8(FP), R8
	LEAQ         -16(SI)(R8*1), R8   // the last cell that may be loaded
	ADDQ         at+24(FP), SI       // the cell
	MOVQ         values_base+40(FP), DI
	XORQ         R9, R9              // the count
	LEAQ         ·layouts(SB), R10
	MOVBLZX      mark+32(FP), AX
	VMOVD        AX, X4
	VPBROADCASTB X4, X4
	MOVBLZX      delimiter+33(FP), R11
	VMOVD        R11, X5
	VPBROADCASTB X5, X5
	REPEAT(0x0d0d0d0d0d0d0d0d, X6)
	REPEAT(0x3030303030303030, X7)
	REPEAT(0x0909090909090909, X8)
	REPEAT(0x010a010a010a010a, X9)   // 10 and 1
	REPEAT(0x0001006400010064, X10)  // 100 and 1
	REPEAT(0x0001271000012710, X11)  // 10,000 and 1
	REPEAT(0x4197d78400000000, X12)  // 1e8

cell:
	CMPQ R9, values_len+48(FP)
	JGE  done
	CMPQ SI, R8
	JHI  done

	// CX is the first delimiter or control character, and R13 that byte.
	VMOVDQU   (SI), X0
	VPCMPEQB  X5, X0, X1
	VPMINUB   X6, X0, X2
	VPCMPEQB  X2, X0, X2
	VPOR      X2, X1, X1
	VPMOVMSKB X1, CX
	TZCNTL    CX, CX
	JCS       done
	MOVBLZX   (SI)(CX*1), R13
	CMPL      R13, R11
	JEQ       ended
	CMPL      R13, $0x0a
	JEQ       ended
	CMPL      R13, $0x0d
	JNE       done

ended:
	// There must be a digit. BX is 1 for a minus sign, and DX marks the other bytes that are no digits.
	VPSUBB    X7, X0, X1
	VPMINUB   X8, X1, X2
	VPCMPEQB  X2, X1, X2
	VPAND     X2, X1, X1
	VPMOVMSKB X2, DX
	BZHIL     CX, DX, AX
	JEQ       done
	XORL      BX, BX
	CMPB      (SI), $0x2d
	SETEQ     BX
	ORL       BX, DX
	NOTL      DX
	BZHIL     CX, DX, DX
	JEQ       whole

	// There may be one of those, the mark. AX becomes its place.
	BLSRL     DX, AX
	JNE       done
	VPCMPEQB  X4, X0, X2
	VPMOVMSKB X2, AX
	ANDL      DX, AX
	JEQ       done
	TZCNTL    AX, AX

convert:
	// Up to 15 digits are exact, so the division rounds once.
	MOVQ       CX, DX
	SHLQ       $4, DX
	ADDQ       DX, AX
	SHLQ       $5, AX
	VPSHUFB    (R10)(AX*1), X1, X1
	VPMADDUBSW X9, X1, X1
	VPMADDWD   X10, X1, X1
	VPACKUSDW  X1, X1, X1
	VPMADDWD   X11, X1, X1
	VCVTDQ2PD  X1, X1
	VUNPCKHPD  X1, X1, X2
	VMULSD     X12, X1, X1
	VADDSD     X2, X1, X1
	VDIVSD     16(R10)(AX*1), X1, X1
	VMOVQ      X1, AX
	SHLQ       $63, BX
	ORQ        BX, AX
	MOVQ       AX, (DI)(R9*8)
	INCQ       R9
	LEAQ       1(SI)(CX*1), SI
	CMPL       R13, R11
	JEQ        cell

done:
	SUBQ text_base+0(FP), SI
	DECQ SI
	MOVQ R9, count+64(FP)
	MOVQ SI, end+72(FP)
	RET

	// A whole number of several digits with a leading zero may be an id.
whole:
	MOVQ CX, AX
	LEAQ 1(BX), DX
	CMPQ DX, CX
	JEQ  convert
	CMPB (SI)(BX*1), $0x30
	JNE  convert
	JMP  done

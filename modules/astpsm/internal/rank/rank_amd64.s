#include "textflag.h"

#define LESS $1
#define GREATER $14

// After so many halvings, values that are still not told apart count as tied.
#define MOST_HALVINGS $18

#define LOW Y8   // at most count values are below it
#define HIGH Y9  // at least count values are below it
#define COUNT Y10
#define HALF Y11

#define BROADCAST(from, half, to) \
	MOVL         from, AX \
	VMOVD        AX, half \
	VPBROADCASTD half, to

// COUNT_BELOW adds 1 to each lane of tally whose value is below Y0. A true comparison gives -1.
#define COUNT_BELOW(offset, tally) \
	VCMPPS GREATER, offset(BX), Y0, Y7 \
	VPSUBD Y7, tally, tally

// func rankAVX2(functions *Function, n int, places *Places, count int, slack float32, values *float32, certain, possible *Word)
TEXT ·rankAVX2(SB), NOSPLIT, $0-64
	MOVQ functions+0(FP), SI
	MOVQ n+8(FP), CX
	MOVQ places+16(FP), AX
	MOVQ values+40(FP), DI
	VMOVUPS 0(AX), Y1
	VMOVUPS 32(AX), Y2
	VMOVUPS 64(AX), Y3
	MOVQ DI, DX // becomes the end of the values

evaluate:
	VBROADCASTSS 0(SI), Y0
	VBROADCASTSS 4(SI), Y4
	VBROADCASTSS 8(SI), Y5
	VBROADCASTSS 12(SI), Y6
	VFMADD231PS  Y1, Y4, Y0
	VFMADD231PS  Y2, Y5, Y0
	VFMADD231PS  Y3, Y6, Y0
	VMOVUPS      Y0, (DX)
	ADDQ         $16, SI
	ADDQ         $32, DX
	DECQ         CX
	JNZ          evaluate

	BROADCAST($0xbf880000, X8, LOW)   // -1.0625
	BROADCAST($0x3f880000, X9, HIGH)  // 1.0625
	BROADCAST($0x3f000000, X11, HALF) // 0.5
	MOVQ count+24(FP), CX
	BROADCAST(CX, X10, COUNT)

	// The values are counted in fours, so three follow that are below no limit.
	VMOVUPS HIGH, 0(DX)
	VMOVUPS HIGH, 32(DX)
	VMOVUPS HIGH, 64(DX)
	MOVQ    MOST_HALVINGS, CX

halve:
	VADDPS LOW, HIGH, Y0
	VMULPS HALF, Y0, Y0
	VPXOR  Y1, Y1, Y1
	VPXOR  Y2, Y2, Y2
	MOVQ   DI, BX

tally:
	COUNT_BELOW(0, Y1)
	COUNT_BELOW(32, Y2)
	COUNT_BELOW(64, Y1)
	COUNT_BELOW(96, Y2)
	ADDQ $128, BX
	CMPQ BX, DX
	JB   tally

	// A lane with just count values below the middle moves both its limits there, and is done.
	VPADDD    Y1, Y2, Y1
	VPCMPGTD  COUNT, Y1, Y2 // too many
	VPCMPGTD  Y1, COUNT, Y3 // too few
	VBLENDVPS Y2, LOW, Y0, LOW
	VBLENDVPS Y3, HIGH, Y0, HIGH
	VPOR      Y2, Y3, Y2
	VMOVMSKPS Y2, AX
	TESTL     AX, AX
	JZ        widen
	DECQ      CX
	JNZ       halve

widen:
	VBROADCASTSS slack+32(FP), Y0
	VSUBPS       Y0, LOW, LOW
	VADDPS       Y0, HIGH, HIGH
	MOVQ         certain+48(FP), R8
	MOVQ         possible+56(FP), R9
	BROADCAST($1, X6, Y6)

word:
	VPXOR   Y1, Y1, Y1
	VPXOR   Y2, Y2, Y2
	VMOVDQA Y6, Y3       // the next value's bit
	LEAQ    1024(DI), BX // the end of this word's values
	CMPQ    BX, DX
	CMOVQHI DX, BX

bit:
	VMOVUPS (DI), Y0
	VCMPPS  LESS, LOW, Y0, Y4
	VCMPPS  LESS, HIGH, Y0, Y5
	VPAND   Y3, Y4, Y4
	VPAND   Y3, Y5, Y5
	VPOR    Y4, Y1, Y1
	VPOR    Y5, Y2, Y2
	VPADDD  Y3, Y3, Y3
	ADDQ    $32, DI
	CMPQ    DI, BX
	JB      bit

	VMOVDQU Y1, (R8)
	VMOVDQU Y2, (R9)
	ADDQ    $32, R8
	ADDQ    $32, R9
	CMPQ    DI, DX
	JB      word

	VZEROUPPER
	RET

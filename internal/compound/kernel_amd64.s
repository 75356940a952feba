#include "go_asm.h"
#include "textflag.h"

#define BROADCAST(value, x, y) MOVL $value, AX; VMOVD AX, x; VPBROADCASTD x, y

// FOUR leaves in Y0 the losses from number BX on, and stores them. It loads
// four whole rows and transposes them, which is faster than gathering.
#define FOUR \
	MOVL        scratch_offsets+0(DI)(BX*4), R8; \
	MOVL        scratch_offsets+4(DI)(BX*4), R9; \
	MOVL        scratch_offsets+8(DI)(BX*4), R10; \
	MOVL        scratch_offsets+12(DI)(BX*4), R11; \
	VCVTDQ2PD   scratch_places(DI)(BX*4), Y6; \
	VMOVUPD     16(SI)(R8*1), X2; \
	VMOVUPD     16(SI)(R9*1), X3; \
	VINSERTF128 $1, 16(SI)(R10*1), Y2, Y2; \
	VINSERTF128 $1, 16(SI)(R11*1), Y3, Y3; \
	VMOVUPD     (SI)(R8*1), X4; \
	VMOVUPD     (SI)(R9*1), X5; \
	VINSERTF128 $1, (SI)(R10*1), Y4, Y4; \
	VINSERTF128 $1, (SI)(R11*1), Y5, Y5; \
	VUNPCKHPD   Y3, Y2, Y0; \
	VMULPD      Y6, Y0, Y0; \
	VUNPCKLPD   Y3, Y2, Y1; \
	VADDPD      Y1, Y0, Y0; \
	VMULPD      Y6, Y0, Y0; \
	VUNPCKHPD   Y5, Y4, Y1; \
	VADDPD      Y1, Y0, Y0; \
	VMULPD      Y6, Y0, Y0; \
	VUNPCKLPD   Y5, Y4, Y1; \
	VADDPD      Y1, Y0, Y0; \
	VMOVUPD     Y0, scratch_losses(DI)(BX*8)

// ACROSS adds the lanes of Y7 into X7, in the plain kernel's order.
#define ACROSS \
	VEXTRACTF128 $1, Y7, X1; \
	VADDPD       X1, X7, X7; \
	VHADDPD      X7, X7, X7; \
	VZEROUPPER

// SUM leaves in X7 the sum of CX losses, which four makes four at a time. Of
// the last four, only those before CX count. Zeros follow them, for a sweep.
#define SUM(four) \
	VXORPD       Y7, Y7, Y7; \
	XORQ         BX, BX; \
	LEAQ         -4(CX), DX; \
	JMP          test; \
whole: \
	four; \
	VADDPD       Y0, Y7, Y7; \
	ADDQ         $4, BX; \
test: \
	CMPQ         BX, DX; \
	JLT          whole; \
	four; \
	SUBQ         BX, CX; \
	VMOVQ        CX, X1; \
	VPBROADCASTQ X1, Y1; \
	VPCMPGTQ     lanes<>(SB), Y1, Y1; \
	VANDPD       Y1, Y0, Y0; \
	VXORPD       Y1, Y1, Y1; \
	VMOVUPD      Y0, scratch_losses(DI)(BX*8); \
	VMOVUPD      Y1, scratch_losses+32(DI)(BX*8); \
	VADDPD       Y0, Y7, Y7; \
	ACROSS

DATA lanes<>+0(SB)/8, $0
DATA lanes<>+8(SB)/8, $1
DATA lanes<>+16(SB)/8, $2
DATA lanes<>+24(SB)/8, $3
GLOBL lanes<>(SB), RODATA|NOPTR, $32

// func evaluateAVX2(t *table, s *scratch, n int) float64
TEXT ·evaluateAVX2(SB), NOSPLIT, $0-32
	MOVQ t+0(FP), SI
	MOVQ s+8(FP), DI
	MOVQ n+16(FP), CX
	BROADCAST(0x7fffffff, X8, Y8)
	BROADCAST(0x3f000000, X9, Y9) // 0.5
	BROADCAST(const_firstRow, X10, Y10)
	BROADCAST(((1<<const_placeBits)-1), X11, Y11)
	BROADCAST(const_halfRows, X12, Y12)
	XORQ BX, BX

locate:
	VMOVDQU   scratch_words(DI)(BX*4), Y0
	VPAND     Y8, Y0, Y1
	VCVTDQ2PS Y1, Y1
	VADDPS    Y9, Y1, Y1
	VPAND     Y11, Y1, Y2
	VMOVDQU   Y2, scratch_places(DI)(BX*4)
	VPSRLD    $const_placeBits, Y1, Y1
	VPSUBUSW  Y10, Y1, Y1                   // stops at the first row
	VPSRAD    $31, Y0, Y0
	VPAND     Y12, Y0, Y0
	VPADDD    Y0, Y1, Y1
	VPSLLD    $5, Y1, Y1                    // a row has 32 bytes
	VMOVDQU   Y1, scratch_offsets(DI)(BX*4)
	ADDQ      $8, BX
	CMPQ      BX, CX
	JLT       locate

	SUM(FOUR)
	MOVSD X7, ret+24(FP)
	RET

// SWEEP adds four losses to Y7, but for those that are NaN, which it marks.
#define SWEEP(offset, marks) \
	VMOVUPD   scratch_losses+offset(DI)(BX*8), Y0; \
	VCMPPD    $3, Y0, Y0, Y1; \
	VMOVMSKPD Y1, marks; \
	VANDNPD   Y0, Y1, Y0; \
	VADDPD    Y0, Y7, Y7

// func sweepAVX2(s *scratch, n int) (sum float64, missing int)
TEXT ·sweepAVX2(SB), NOSPLIT, $0-32
	MOVQ   s+0(FP), DI
	MOVQ   n+8(FP), CX
	LEAQ   ·setBits(SB), SI
	MOVQ   $0x0808080808080808, R10
	VXORPD Y7, Y7, Y7
	XORQ   BX, BX
	XORQ   DX, DX
	XORQ   R11, R11                 // BX in every byte

eight:
	SWEEP(0, R8)
	SWEEP(32, R9)
	SHLQ    $4, R9
	ORQ     R9, R8
	MOVQ    (SI)(R8*8), AX
	ADDQ    R11, AX
	MOVQ    AX, scratch_missing(DI)(DX*1)
	POPCNTQ R8, R8
	ADDQ    R8, DX
	ADDQ    R10, R11
	ADDQ    $8, BX
	CMPQ    BX, CX
	JLT     eight

	ACROSS
	MOVSD X7, sum+16(FP)
	MOVQ  DX, missing+24(FP)
	RET

// PICK leaves in index the place of the atom for draw number BX+i. The
// comparison borrows if the draw is past its cell's jump, which moves it on.
#define PICK(i, index) \
	MOVL  scratch_words+4*i(DI)(BX*4), AX; \
	SHRXL R10, AX, SI; \
	MOVL  stepCell_index(R8)(SI*8), index; \
	CMPL  stepCell_last(R8)(SI*8), AX; \
	ADCL  $0, index

// ATOMS leaves in Y0 the losses from number BX on, and stores them.
#define ATOMS \
	PICK(0, R11); \
	PICK(1, R12); \
	VMOVSD      (R9)(R11*8), X0; \
	VMOVHPD     (R9)(R12*8), X0, X0; \
	PICK(2, R11); \
	PICK(3, R12); \
	VMOVSD      (R9)(R11*8), X1; \
	VMOVHPD     (R9)(R12*8), X1, X1; \
	VINSERTF128 $1, X1, Y0, Y0; \
	VMOVUPD     Y0, scratch_losses(DI)(BX*8)

// func climbAVX2(s *steps, work *scratch, n int) float64
TEXT ·climbAVX2(SB), NOSPLIT, $0-32
	MOVQ  s+0(FP), SI
	MOVQ  work+8(FP), DI
	MOVQ  n+16(FP), CX
	MOVQ  steps_cells(SI), R8
	MOVQ  steps_values(SI), R9
	MOVQ  steps_shift(SI), R10
	SUM(ATOMS)
	MOVSD X7, ret+24(FP)
	RET

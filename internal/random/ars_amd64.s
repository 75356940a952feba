#include "textflag.h"

// START puts the next counter, whitened with the first key, in x.
#define START(x) MOVO X4, x; PADDQ X5, X4; PXOR X6, x

// ROUND runs one round on the four blocks.
#define ROUND(op, key) MOVOU key, X7; op X7, X0; op X7, X1; op X7, X2; op X7, X3

// func generateAES(keys []block, low, high uint64, words []uint64)
// There are at least eight keys.
TEXT ·generateAES(SB), NOSPLIT, $0-64
	MOVQ       keys_base+0(FP), SI
	MOVQ       keys_len+8(FP), DX
	MOVQ       low+24(FP), X4
	MOVQ       high+32(FP), X5
	MOVQ       words_base+40(FP), DI
	MOVQ       words_len+48(FP), CX
	SHRQ       $3, CX
	JZ         done
	PUNPCKLQDQ X5, X4
	MOVQ       $1, AX
	MOVQ       AX, X5
	MOVOU      (SI), X6
	SHLQ       $4, DX
	LEAQ       -16(SI)(DX*1), DX // the last key

group:
	START(X0)
	START(X1)
	START(X2)
	START(X3)
	ROUND(AESENC, 16(SI))
	ROUND(AESENC, 32(SI))
	ROUND(AESENC, 48(SI))
	ROUND(AESENC, 64(SI))
	ROUND(AESENC, 80(SI))
	LEAQ 96(SI), BX

round:
	ROUND(AESENC, (BX))
	ADDQ $16, BX
	CMPQ BX, DX
	JB   round

	ROUND(AESENCLAST, (DX))
	MOVOU X0, (DI)
	MOVOU X1, 16(DI)
	MOVOU X2, 32(DI)
	MOVOU X3, 48(DI)
	ADDQ  $64, DI
	DECQ  CX
	JNZ   group

done:
	RET

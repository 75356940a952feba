package random

import "math/bits"

// This file is ARS, the "advanced randomization system" of Salmon, Moraes, Dror
// and Shaw, "Parallel random numbers: as easy as 1, 2, 3" (SC11): rounds of AES
// on a counter, with round keys that step by a constant.

// rounds is the authors' default. They found five enough to pass BigCrush.
const rounds = 7

// block is 128 bits, the low half first.
type block [2]uint64

// group is how many words the generator makes at once: four blocks, which keep
// the processor's AES unit busy.
const group = 8

// expand fills keys with the first key and those that follow from it.
func expand(keys []block, key block) {
	const goldenRatio, rootOfThree = 0x9E3779B97F4A7C15, 0xBB67AE8584CAA73B
	for i := range keys {
		keys[i] = key
		key = block{key[0] + goldenRatio, key[1] + rootOfThree}
	}
}

// substitute is the AES S-box, and mixed[r] the S-box followed by what
// MixColumns makes of a byte in row r.
var substitute, mixed = aesTables()

func aesTables() (box [256]byte, columns [4][256]uint32) {
	double := func(b byte) byte { return b<<1 ^ b>>7*0x1b }
	// The powers of 3 run through the field, which gives every inverse.
	var powers [255]byte
	for i, p := 0, byte(1); i < len(powers); i, p = i+1, p^double(p) {
		powers[i] = p
	}
	box[0] = 0x63
	for i, p := range powers {
		v := powers[(len(powers)-i)%len(powers)]
		box[p] = v ^ bits.RotateLeft8(v, 1) ^ bits.RotateLeft8(v, 2) ^ bits.RotateLeft8(v, 3) ^ bits.RotateLeft8(v, 4) ^ 0x63
	}
	for i, s := range box {
		column := uint32(double(s)) | uint32(s)<<8 | uint32(s)<<16 | uint32(double(s)^s)<<24
		for row := range columns {
			columns[row][i] = bits.RotateLeft32(column, 8*row)
		}
	}
	return box, columns
}

// generatePlain writes the blocks for the counters (low, high), (low+1, high)...
func generatePlain(keys []block, low, high uint64, words []uint64) {
	middle, last := keys[1:len(keys)-1], keys[len(keys)-1]
	for i := 0; i+1 < len(words); i, low = i+2, low+1 {
		x, y := low^keys[0][0], high^keys[0][1]
		for _, key := range middle {
			x, y = halfRound(x, y)^key[0], halfRound(y, x)^key[1]
		}
		words[i], words[i+1] = halfLastRound(x, y)^last[0], halfLastRound(y, x)^last[1]
	}
}

// halfRound gives the two columns of an AES round that take the place of x.
func halfRound(x, y uint64) uint64 {
	m := &mixed
	return uint64(m[0][byte(x)]^m[1][byte(x>>40)]^m[2][byte(y>>16)]^m[3][y>>56]) |
		uint64(m[0][byte(x>>32)]^m[1][byte(y>>8)]^m[2][byte(y>>48)]^m[3][byte(x>>24)])<<32
}

func halfLastRound(x, y uint64) uint64 {
	s := &substitute
	return uint64(s[byte(x)]) | uint64(s[byte(x>>40)])<<8 | uint64(s[byte(y>>16)])<<16 | uint64(s[y>>56])<<24 |
		uint64(s[byte(x>>32)])<<32 | uint64(s[byte(y>>8)])<<40 | uint64(s[byte(y>>48)])<<48 | uint64(s[byte(x>>24)])<<56
}

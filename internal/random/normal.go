package random

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// The normal's inverse is tabulated over tail probabilities from 2^-17 to 1/2:
// a cubic for each value of the exponent and the first six bits of the mantissa.
const (
	normalOctaves = 16
	normalBits    = 6
	normalShift   = 52 - normalBits
	normalFirst   = (1023 - 1 - normalOctaves) << normalBits
)

var normalTable = tabulateNormal()

func tabulateNormal() (table [normalOctaves << normalBits][4]float64) {
	at := func(row int) (p, z, slope float64) {
		p = math.Float64frombits(uint64(normalFirst+row) << normalShift)
		z = mathext.NormalQuantile(p)
		return p, z, math.Sqrt(2*math.Pi) * math.Exp(z*z/2)
	}
	p0, z0, d0 := at(0)
	for row := range table {
		p1, z1, d1 := at(row + 1)
		h := p1 - p0
		chord := (z1 - z0) / h
		table[row] = [4]float64{z0, d0, (3*chord - 2*d0 - d1) / h, (d0 + d1 - 2*chord) / (h * h)}
		p0, z0, d0 = p1, z1, d1
	}
	return table
}

// normal inverts the word: its lowest bit is the sign, and the rest the tail's
// probability. The result is within 1e-9 of the exact inverse.
func normal(word uint64) float64 {
	p := float64(int64(word>>11|1)) * 0x1p-54
	piece := math.Float64bits(p) >> normalShift
	var z float64
	if row := piece - normalFirst; row < uint64(len(normalTable)) {
		c, t := &normalTable[row], p-math.Float64frombits(piece<<normalShift)
		z = c[0] + float64(t*(c[1]+float64(t*(c[2]+float64(t*c[3])))))
	} else {
		z = mathext.NormalQuantile(p)
	}
	return math.Float64frombits(math.Float64bits(z) ^ word<<63)
}

// Normal draws a standard normal by inversion, from one word.
func (s *Stream) Normal() float64 { return normal(s.Uint64()) }

// Normals fills out as calls of Normal would.
func (s *Stream) Normals(out []float64) {
	var words [batch]uint64
	for len(out) > 0 {
		n := min(batch, len(out))
		s.Fill(words[:n])
		for i, word := range words[:n] {
			out[i] = normal(word)
		}
		out = out[n:]
	}
}

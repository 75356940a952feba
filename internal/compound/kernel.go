package compound

import "math"

// The kernel turns 32 random bits into a loss. The top bit chooses the half of
// the law, and the other 31 are the probability of a loss further out in that
// half, in units of 2^-32. As a float32, that number's exponent and first six
// mantissa bits pick a row of the table, and the other 17 are the place in the
// row, where a cubic gives the loss. A row of NaN leaves the draw to the caller.
//
// The plain kernel here defines the result. The vector kernel must give the
// same bits, so both add in four interleaved lanes and neither fuses.
const (
	placeBits = 17
	rowBits   = 23 - placeBits
	// octaves is how many halvings of the probability the table follows.
	octaves = 15
	// firstRow is the float32 prefix of the row before the first octave. That
	// row is NaN, and stands for everything further out.
	firstRow = (127+31-octaves)<<rowBits - 1
	// halfRows leaves room for the first row, and for a last one that is
	// reached when the float32 rounds up to a probability of one half.
	halfRows = 1024
	// chunk is the most losses that the kernel takes at once.
	chunk = 256
)

// cubic holds the coefficients of 1, t, t^2 and t^3.
type cubic [4]float64

func (c *cubic) at(t float64) float64 {
	return c[0] + float64(t*(c[1]+float64(t*(c[2]+float64(t*c[3])))))
}

// table has the upper half of the law first.
type table [2 * halfRows]cubic

// scratch is the kernel's working space, laid out as the assembly expects.
type scratch struct {
	// words hold two draws each, the low half first.
	words [chunk / 2]uint64
	// losses has room after the last for the zeros that round up a sweep.
	losses [chunk + 8]float64
	// missing lists the losses that a sweep found to be NaN.
	missing         [chunk]uint8
	offsets, places [chunk]uint32 //nolint:unused // the assembly keeps each draw's row and place here
}

func (s *scratch) draw(i int) uint32 { return uint32(s.words[i>>1] >> (i & 1 << 5)) }

// locate gives a draw's row and its place in the row.
func locate(draw uint32) (row, place uint32) {
	bits := math.Float32bits(float32(int32(draw&^(1<<31))) + 0.5)
	return max(bits>>placeBits, firstRow) - firstRow + draw>>31*halfRows, bits & (1<<placeBits - 1)
}

// evaluatePlain fills the first n losses from the words, and returns their sum.
func evaluatePlain(t *table, s *scratch, n int) float64 {
	for i, word := range s.words[:(n+1)/2] {
		row, place := locate(uint32(word))
		s.losses[2*i] = t[row%(2*halfRows)].at(float64(place))
		row, place = locate(uint32(word >> 32))
		s.losses[2*i+1] = t[row%(2*halfRows)].at(float64(place))
	}
	return addInLanes(s.losses[:n])
}

// sweepPlain lists which of the first n losses are NaN, and adds up the others.
func sweepPlain(s *scratch, n int) (sum float64, missing int) {
	var lanes [4]float64
	for i, x := range s.losses[:n] {
		if math.IsNaN(x) {
			s.missing[missing] = uint8(i)
			missing++
		} else {
			lanes[i%4] += x
		}
	}
	return addInLanes(lanes[:]), missing
}

func addInLanes(x []float64) float64 {
	var a, b, c, d float64
	for ; len(x) >= 4; x = x[4:] {
		a, b, c, d = a+x[0], b+x[1], c+x[2], d+x[3]
	}
	var rest [3]float64
	copy(rest[:], x)
	return ((a + rest[0]) + (c + rest[2])) + ((b + rest[1]) + d)
}

package market

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mathext"

	"regcap/internal/curve"
	"regcap/internal/dataset"
	"regcap/internal/fault"
)

// rowSlack is how far from one a row of probabilities may sum.
const rowSlack = 0.001 + 1e-12

// migration is the one-year transition matrix.
type migration struct {
	// ratings run from best to worst. Default follows them.
	ratings []string
	// rows gives the chance of each rating and, last, of default.
	rows map[string][]float64
}

func plainName(column string) string {
	return strings.NewReplacer(" ", "", "_", "", "-", "", ".", "").Replace(strings.ToLower(column))
}

func isDefault(column string) bool {
	return slices.Contains([]string{"d", "def", "default", "defaulted"}, plainName(column))
}

func isNotRated(column string) bool {
	return slices.Contains([]string{"nr", "wr", "notrated", "unrated", "withdrawn"}, plainName(column))
}

var agencyRating = regexp.MustCompile(`^(aaa|aa|a|bbb|baa|bb|ba|b|ccc|caa|cc|ca|c)([-+123]?)(?:[/-]c+)?$`)

// agencyRank places a rating on the agencies' scales, from 0 for the best, or gives -1.
func agencyRank(rating string) int {
	parts := agencyRating.FindStringSubmatch(strings.ToLower(rating))
	if parts == nil {
		return -1
	}
	letters := slices.Index([]string{"aaa", "aa", "a", "bbb", "baa", "bb", "ba", "b", "ccc", "caa", "cc", "ca", "c"}, parts[1])
	notches := []string{"+", "1", "", "2", "-", "3"}
	return letters*len(notches) + slices.Index(notches, parts[2])
}

// bestFirst orders the agencies' ratings, which a pivot table leaves
// alphabetical. An internal scale keeps the order of its columns.
func bestFirst(ratings []string) {
	if !slices.ContainsFunc(ratings, func(rating string) bool { return agencyRank(rating) < 0 }) {
		slices.SortStableFunc(ratings, func(a, b string) int { return agencyRank(a) - agencyRank(b) })
	}
}

func readMigration(set *dataset.Set, counts bool) (*migration, error) {
	m := &migration{rows: map[string][]float64{}}
	for _, column := range set.Columns {
		if column != "from" && !isDefault(column) && !isNotRated(column) {
			m.ratings = append(m.ratings, column)
		}
	}
	bestFirst(m.ratings)
	if !slices.ContainsFunc(set.Columns, isDefault) {
		return nil, set.Fault("the matrix has no column for default", "name it D or default")
	}
	var (
		faults fault.List
		whole  float64
	)
	for row, err := range set.Rows {
		if err != nil {
			return nil, err
		}
		from := spelt(row.Text(set.Column("from")), m.ratings)
		if isDefault(from) || isNotRated(from) {
			continue
		}
		chances, rated, total := m.readRow(set, row)
		if whole == 0 && math.Abs(total/100-1) <= rowSlack {
			whole = 100
		} else if whole == 0 && math.Abs(total-1) <= rowSlack {
			whole = 1
		}
		bad := fault.Fault{Place: row.Place, Column: "from", Value: from}
		switch {
		case !slices.Contains(m.ratings, from):
			bad.Cause, bad.Remedy = "this rating has no column", fault.Suggest(from, m.ratings)
		case m.rows[from] != nil:
			bad.Cause, bad.Remedy = "this rating has two rows", "keep one"
		case math.IsNaN(total):
			bad.Cause, bad.Remedy = "the row has a negative entry", "give probabilities or counts"
		case counts && rated == 0:
			continue // no issuer had this rating, which matters only if a bond has it
		case !counts && (rated == 0 || !(math.Abs(total/whole-1) <= rowSlack)):
			bad.Cause = fmt.Sprintf("the row sums to %.6g, and the rows must all be within 0.1%% of 1, or all of 100", total)
			bad.Remedy = "mend it, or set " + keyCredit + ".counts = true for a matrix of counts"
		default:
			for i := range chances {
				chances[i] /= rated
			}
			m.rows[from] = chances
			continue
		}
		faults.Add(bad)
	}
	return m, faults.Err()
}

// readRow gives a row's entries, and its sum without and with the not rated.
func (m *migration) readRow(set *dataset.Set, row dataset.Row) (entries []float64, rated, total float64) {
	entries = make([]float64, len(m.ratings)+1)
	for at, column := range set.Columns {
		if column == "from" {
			continue
		}
		x, _ := row.Float(at)
		if x < 0 {
			return nil, 0, math.NaN()
		}
		switch total += x; {
		case isNotRated(column):
			continue
		case isDefault(column):
			entries[len(m.ratings)] += x
		default:
			entries[slices.Index(m.ratings, column)] = x
		}
		rated += x
	}
	return entries, rated, total
}

// thresholds gives, for each rating, the asset return below which an issuer
// ends up worse than it. Below the last, it defaults.
func thresholds(chances []float64) []float64 {
	bounds := make([]float64, len(chances)-1)
	worse := 0.0
	best := slices.IndexFunc(chances, func(p float64) bool { return p > 0 })
	for i := len(bounds) - 1; i >= 0; i-- {
		if worse += chances[i+1]; i < best {
			worse = 1 // whatever the rounding
		}
		bounds[i] = mathext.NormalQuantile(min(worse, 1))
	}
	return bounds
}

type grade struct{ sector, rating string }

// folded is the grade as spreads are looked up, in any letter case.
func (g grade) folded() grade { return grade{strings.ToLower(g.sector), strings.ToLower(g.rating)} }

// spelt is a name as a list spells it, which may be in another letter case.
func spelt(name string, names []string) string {
	at := slices.IndexFunc(names, func(other string) bool { return strings.EqualFold(name, other) })
	if at < 0 || slices.Contains(names, name) {
		return name
	}
	return names[at]
}

// spreads are by sector and rating. A model with none has a nil table, in
// which every spread is zero.
type spreads map[grade]curve.Curve

func readSpreads(set *dataset.Set) (spreads, error) {
	if set == nil {
		return nil, nil
	}
	var faults fault.List
	table, spreadAt := spreads{}, set.Column("spread")
	for row, err := range set.Rows {
		if err != nil {
			return nil, err
		}
		at := grade{row.Text(set.Column("sector")), row.Text(set.Column("rating"))}
		years, _ := row.Float(set.Column("years"))
		spread, _ := row.Float(spreadAt)
		var isNew bool
		switch table[at.folded()], isNew = table[at.folded()].With(curve.Point{Years: years, Rate: spread}); {
		case !curve.IsRate(spread):
			faults.Add(curve.NotARate(row.Place, "spread", row.Text(spreadAt)))
		case years < 0 || years > curve.LongestTerm:
			faults.Add(fault.Fault{Place: row.Place, Column: "years", Cause: "a term lies within 0 and 150 years", Remedy: "give the years to maturity"})
		case !isNew:
			faults.Add(fault.Fault{Place: row.Place, Cause: "sector " + at.sector + " has two spreads for " + at.rating + " at one term", Remedy: "keep one"})
		}
	}
	return table, faults.Err()
}

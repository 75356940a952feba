package fault

import "strings"

// Nearest is the known name of which name looks like a slip of the keys, or "".
func Nearest(name string, known []string) string {
	const longestName = 64
	typed := []rune(strings.ToLower(name))
	best, bestDistance := "", min(len(typed)/3, 3)+2
	if len(typed) <= longestName {
		for _, candidate := range known {
			if d := editDistance(typed, []rune(strings.ToLower(candidate))); d < bestDistance {
				best, bestDistance = candidate, d
			}
		}
	}
	return best
}

// Suggest words the remedy for a name that is not among the known ones: the
// nearest, or else all of them.
func Suggest(name string, known []string) string {
	const longestListed = 30
	switch best := Nearest(name, known); {
	case best != "":
		return "did you mean " + best + "?"
	case len(known) == 0:
		return "there is none to choose from"
	case len(known) > longestListed:
		return "use one of " + strings.Join(known[:longestListed], ", ") + ", ..."
	}
	return "use one of " + strings.Join(known, ", ")
}

func editDistance(a, b []rune) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j := range b {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

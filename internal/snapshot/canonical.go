package snapshot

import (
	"fmt"
	"slices"
	"strings"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
)

// The bounds of a canonical number.
const (
	MostWholeDigits = 30
	MostDecimals    = 100
)

// rowChecker holds the rows of a set to their canonical form, since a chunk
// may come from a bundle that anybody wrote.
type rowChecker struct {
	columns []dataset.Column
	dated   bool
	// byDiagonal is set for a triangle, whose rows have a month but no date.
	byDiagonal bool
	// passed is each column's last good cell, which sorted rows mostly repeat.
	passed []string
	// date is that of the row before, and month its month.
	date  string
	month calendar.Month
}

func newRowChecker(set Set) (*rowChecker, error) {
	schema, known := dataset.SchemaOf(set.Kind)
	if !known {
		return nil, fmt.Errorf("%.80q is no kind of data set", set.Kind)
	}
	c := &rowChecker{passed: make([]string, len(set.Columns)), byDiagonal: set.Kind == dataset.Triangle}
	rest := set.Columns
	for _, column := range schema.Columns {
		if len(rest) > 0 && rest[0] == column.Name {
			c.columns, rest = append(c.columns, column), rest[1:]
		} else if column.Required {
			return nil, fmt.Errorf("it lacks the column %s", column.Name)
		}
	}
	if len(rest) > 0 && !schema.Open {
		return nil, fmt.Errorf("the column %.80q does not belong there", rest[0])
	}
	c.dated = len(c.columns) > 0 && c.columns[0].Type == dataset.TypeDate
	for _, name := range rest {
		c.columns = append(c.columns, dataset.Column{Name: name, Type: dataset.TypeScaled})
	}
	return c, nil
}

func (c *rowChecker) check(cells []string, month calendar.Month) error {
	if len(cells) != len(c.columns) {
		return fmt.Errorf("a row has %d cells for %d columns", len(cells), len(c.columns))
	}
	for i, cell := range cells {
		column := &c.columns[i]
		switch {
		case cell == "" && column.Required:
			return fmt.Errorf("a row has no %s", column.Name)
		case cell == "" || column.Type == dataset.TypeText || column.Type == dataset.TypeAccount || cell == c.passed[i]:
		case isCanonical(cell, column.Type):
			c.passed[i] = cell
		default:
			return fmt.Errorf("%.80q is not a canonical %s", cell, column.Name)
		}
	}
	if c.dated && cells[0] != c.date {
		if cells[0] < c.date {
			return fmt.Errorf("a row dated %q follows one of %s", cells[0], c.date)
		}
		day, _ := calendar.ParseDate(cells[0])
		c.date, c.month = cells[0], day.Month()
	}
	if c.month != month && !c.byDiagonal {
		return fmt.Errorf("a row dated %q is in the chunk of another month", c.date)
	}
	return nil
}

func isCanonical(cell string, holds dataset.Type) bool {
	switch holds {
	case dataset.TypeDate:
		_, err := calendar.ParseDate(cell)
		return err == nil && cell[0] != '0'
	case dataset.TypeNumber, dataset.TypeScaled:
		return isCanonicalNumber(cell)
	case dataset.TypeFlag:
		return cell == dataset.Yes
	case dataset.TypeCurrency:
		return len(cell) == 3 && strings.Trim(cell, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == ""
	case dataset.TypeBusinessLine:
		return cell == dataset.CorporateItems || slices.Contains(dataset.BusinessLines, cell)
	case dataset.TypeEventType:
		return cell == dataset.ITFailures || slices.Contains(dataset.EventTypes, cell)
	case dataset.TypeItem:
		return slices.Contains(dataset.LedgerItems, cell) || slices.Contains(dataset.BalanceItems, cell)
	}
	return true
}

// isCanonicalNumber accepts plain decimals with no zero to spare at either end.
func isCanonicalNumber(cell string) bool {
	whole, decimals, pointed := strings.Cut(strings.TrimPrefix(cell, "-"), ".")
	if !isDigits(whole) || len(whole) > MostWholeDigits || len(whole) > 1 && whole[0] == '0' {
		return false
	}
	if !pointed {
		return cell != "-0"
	}
	return isDigits(decimals) && len(decimals) <= MostDecimals && decimals[len(decimals)-1] != '0'
}

func isDigits(text string) bool {
	for i := range len(text) {
		if text[i] < '0' || text[i] > '9' {
			return false
		}
	}
	return text != ""
}

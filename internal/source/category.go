package source

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/source/cell"
	"regcap/internal/source/names"
	"regcap/internal/source/table"
)

// valueMap is a column's [values]. Words match in any case or spacing, but
// codes only as they are written, since 4.10 is not 41.0.
type valueMap struct{ exact, folded map[string]string }

func newValueMap(values map[string]string) valueMap {
	if len(values) == 0 {
		return valueMap{}
	}
	m := valueMap{map[string]string{}, map[string]string{}}
	clashes := map[string]bool{}
	for _, from := range slices.Sorted(maps.Keys(values)) {
		to, key := table.Trim(values[from]), foldWords(from)
		if earlier, taken := m.folded[key]; taken && earlier != to {
			clashes[key] = true
		}
		m.exact[cell.Text(table.Trim(from))], m.folded[key] = to, to
	}
	maps.DeleteFunc(m.folded, func(key, _ string) bool { return key == "" || clashes[key] })
	return m
}

// foldWords folds only what is plainly words: a rating of A+ is not A.
func foldWords(text string) string {
	if !cell.HasLetter(text) || strings.ContainsAny(text, "+*") || strings.HasSuffix(text, "-") {
		return ""
	}
	if strings.ContainsAny(text, "0123456789") {
		return strings.Join(cell.Words(text), " ")
	}
	return cell.Fold(text)
}

func (m valueMap) apply(value table.Cell) table.Cell {
	if to, mapped := m.exact[cell.Text(value.Text)]; mapped {
		return table.Cell{Text: to}
	}
	if to, mapped := m.folded[foldWords(value.Text)]; mapped {
		return table.Cell{Text: to}
	}
	return value
}

func (r *reading) checkValues(column dataset.Column, key string) (faults []fault.Fault) {
	values := r.spec.Values[column.Name]
	for _, from := range slices.Sorted(maps.Keys(values)) {
		to := table.Trim(values[from])
		if _, known := r.category(column, to); !known && to != "" {
			what, choices := categoryChoices(column.Type)
			faults = append(faults, fault.Fault{Key: key, Value: to, Cause: fmt.Sprintf("%q is mapped to what is not %s", from, what), Remedy: fault.Suggest(to, choices)})
		}
	}
	return faults
}

// category is the canonical form of a cell that is neither a date nor a number.
func (r *reading) category(column dataset.Column, text string) (string, bool) {
	text, scheme := cell.Text(text), names.Scheme(r.spec.Scheme)
	var name string
	var known bool
	switch {
	case column.Type == dataset.TypeFlag:
		set, known := cell.Flag(text)
		return map[bool]string{true: dataset.Yes}[set], known
	case column.Type == dataset.TypeCurrency:
		return cell.Currency(text)
	case column.Type == dataset.TypeItem:
		return names.Item(text)
	case column.Type == dataset.TypeAccount:
		// Excel's apostrophe keeps a code's leading zeros, and is no part of it.
		if name, known = names.Item(text); !known && strings.HasPrefix(text, "'") && cell.IsDigits(text[1:]) {
			return text[1:], true
		}
	case column.Name == "business_line":
		name, known = names.BusinessLine(text, scheme)
	case column.Name == "event_type":
		if name, known = names.EventType(text, scheme); name == dataset.ITFailures && !r.brazil {
			name = "business_disruption"
		}
	case column.Name == "development":
		name, known = development(text)
	case column.Name == "origin" && groupedYear.MatchString(text):
		return text[:1] + text[2:], true
	}
	if known {
		return name, true
	}
	return text, column.Type != dataset.TypeBusinessLine && column.Type != dataset.TypeEventType
}

func categoryChoices(holds dataset.Type) (what string, choices []string) {
	switch holds {
	case dataset.TypeFlag:
		return "yes or no", []string{"yes", "no"}
	case dataset.TypeCurrency:
		return "a currency's three-letter code", []string{"EUR", "BRL", "USD", "GBP"}
	case dataset.TypeBusinessLine:
		return "a business line", append(slices.Clone(dataset.BusinessLines), dataset.CorporateItems)
	case dataset.TypeEventType:
		return "an event type", dataset.EventTypes
	}
	return "an item", slices.Concat(dataset.LedgerItems, dataset.BalanceItems)
}

// writeCategory refuses an unknown name once, however many rows have it.
func (s *sheet) writeCategory(c *column, text string) {
	if canonical, known := c.known[text]; known {
		s.writeText(c, text, canonical)
		return
	}
	// A chart of accounts can have more codes than are worth remembering.
	if c.Type == dataset.TypeAccount && cell.IsDigits(text) {
		s.line = append(s.line, text...)
		return
	}
	canonical, known := s.category(c.Column, text)
	if c.Type == dataset.TypeAccount && isFloated(text) && !s.queried {
		if s.survey(func() bool { return c.pointed }); !c.pointed {
			canonical, c.seen.floated = text[:len(text)-2], true
		}
	}
	c.remember(text, canonical)
	what, choices := categoryChoices(c.Type)
	switch numbered := c.Type == dataset.TypeBusinessLine || c.Type == dataset.TypeEventType; {
	case known:
		s.writeText(c, text, canonical)
	case numbered && cell.IsDigits(text) && s.spec.Scheme == "":
		s.refuseCell(c, text, "a bare number means different things to Basel and to Brazil", "give "+s.setting("scheme", "basel")+`, or "brazil"`)
	case len(s.reading.faults.Faults) >= fault.ShownInFull:
		s.refuseCell(c, text, "this is not "+what, "")
	default:
		s.refuseCell(c, text, "this is not "+what, fmt.Sprintf(`map it in %[1]s.values.%[2]s, as values.%[2]s = { "your word" = "..." }, or correct it: %[3]s`, s.key, c.Name, fault.Suggest(text, choices)))
	}
}

// isFloated spots 4190.0, as pandas writes a column of codes that has a blank in
// it. Left so, the code would miss its own mapping and fall under that of 41*.
func isFloated(code string) bool {
	digits, floated := strings.CutSuffix(code, ".0")
	return floated && len(digits) >= 3 && cell.IsDigits(digits)
}

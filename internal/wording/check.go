package wording

import (
	"maps"
	"slices"
	"strings"
	"unicode"

	"regcap/internal/fault"
)

// Check lists the faults in phrases that a firm would lay over the book. Each
// must replace a phrase that exists and keep its blanks, lest a figure drop out
// of a sentence.
func (b *Book) Check(phrases map[string]string) []fault.Fault {
	var faults []fault.Fault
	for _, key := range slices.Sorted(maps.Keys(phrases)) {
		original, known := b.phrases[key]
		switch wanted := blanks(original); {
		case !known:
			faults = append(faults, fault.AtKey(key, "there is no phrase with this key", fault.Suggest(key, slices.Sorted(maps.Keys(b.phrases)))))
		case !slices.Equal(blanks(phrases[key]), wanted):
			faults = append(faults, fault.AtKey(key, "the blanks differ from those of the phrase that it replaces", "keep those of \""+original+"\""))
		default:
			if cause, remedy := b.With(phrases).formatFault(key); cause != "" {
				faults = append(faults, fault.AtKey(key, cause, remedy))
			}
		}
	}
	return faults
}

func (b *Book) formatFault(key string) (cause, remedy string) {
	phrase := b.phrases[key]
	switch key {
	case "format.months", "format.short_months":
		if len(strings.Fields(phrase)) != 12 {
			return "this does not name twelve months", "give twelve words with spaces between them"
		}
	case "format.decimal", "format.group":
		mark, group := b.DecimalMark(), b.phrases["format.group"]
		if mark != "." && mark != "," || mark == group || strings.ContainsFunc(group, unicode.IsDigit) {
			return "numbers written with these marks could be misread", "make format.decimal a point or a comma, and format.group another sign"
		}
	case "format.date":
		has := func(parts ...string) bool {
			return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(phrase, part) })
		}
		if !has("{d}", "{dd}") || !has("{mm}", "{mon}", "{month}") || !has("{yyyy}") {
			return "a date needs its day, month and year", "use {d} or {dd}; {mm}, {mon} or {month}; and {yyyy}"
		}
	}
	return "", ""
}

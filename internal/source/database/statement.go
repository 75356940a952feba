package database

import (
	"regexp"
	"strings"

	"gorm.io/gorm/clause"

	"regcap/internal/calendar"
	"regcap/internal/fault"
)

// Window holds the dates that a query may refer to.
type Window struct {
	// Start is the first day that any method needs, or zero for all that there is.
	Start  calendar.Date
	Period calendar.Month
}

var parameterNames = []string{"@window_start", "@period_end", "@period_next"}

func (w Window) value(name string) (string, bool) {
	start := "1000-01-01" // the first date that MySQL has
	if w.Start != 0 {
		start = w.Start.String()
	}
	value, known := map[string]string{
		"@window_start": start, "@period_end": w.Period.Last().String(), "@period_next": (w.Period.Last() + 1).String(),
	}[name]
	return value, known
}

// statement is a query cut at its parameters. GORM's own named arguments would
// also take the ? and @ inside strings and comments, and miss @period_end::date.
type statement struct {
	// texts has one more than values, and they alternate.
	texts, values []string
}

const (
	quotedNames = `|"[^"]*"|` + "`[^`]*`"
	commonParts = `|--[^\n]*|/\*.*?\*/|@@?\w+|;`
)

var (
	standardTokens = regexp.MustCompile(`(?s)\b[eE]'(?:[^'\\]|\\.)*'|'[^']*'|\$\$.*?\$\$` + quotedNames + commonParts)
	mysqlTokens    = regexp.MustCompile(`(?s)'(?:[^'\\]|\\.)*'|#[^\n]*` + quotedNames + commonParts)
	comments       = regexp.MustCompile(`(?s)--[^\n]*|/\*.*?\*/`)
)

func parseStatement(query, dialect string, window Window) (statement, error) {
	tokens := standardTokens
	if dialect == mysqlName {
		tokens = mysqlTokens
	}
	var s statement
	from := 0
	for _, span := range tokens.FindAllStringIndex(query, -1) {
		token := query[span[0]:span[1]]
		if token == ";" {
			// A second statement could end the transaction that keeps the first from writing.
			if strings.Trim(comments.ReplaceAllString(query[span[0]:], ""), "; \t\r\n") != "" {
				return s, fault.New("the query has more than one statement", "keep one SELECT")
			}
			query = query[:span[0]]
			break
		}
		if token[0] != '@' || token[1] == '@' {
			continue
		}
		value, known := window.value(token)
		if !known {
			return s, fault.Fault{Value: token, Cause: "there is no such parameter", Remedy: fault.Suggest(token, parameterNames)}
		}
		s.texts, s.values, from = append(s.texts, query[from:span[0]]), append(s.values, value), span[1]
	}
	s.texts = append(s.texts, query[from:])
	if !opensQuery.MatchString(comments.ReplaceAllString(query, " ")) {
		return s, fault.New("a source is only ever read, and this is not a query", "write one SELECT")
	}
	return s, nil
}

var opensQuery = regexp.MustCompile(`(?i)^(?:#[^\n]*|[\s(])*(select|with|values|table)\b`)

// Build writes the statement for GORM, which binds the values.
func (s statement) Build(builder clause.Builder) {
	for i, text := range s.texts {
		_, _ = builder.WriteString(text)
		if i < len(s.values) {
			builder.AddVar(builder, s.values[i])
		}
	}
}

// within puts the statement between two texts.
func (s statement) within(before, after string) statement {
	s.texts = append([]string{before + s.texts[0]}, s.texts[1:]...)
	s.texts[len(s.texts)-1] += after
	return s
}

// Package source reads data as people really save it, from files and from SQL
// databases, and freezes it. Whatever could be read in two ways is settled for
// a whole column on evidence, or refused with the setting that settles it.
package source

import (
	"strings"

	"github.com/shopspring/decimal"

	"regcap/internal/fault"
	"regcap/internal/source/cell"
	"regcap/internal/source/names"
	"regcap/internal/source/table"
)

// Spec is a model file's [data.NAME]: where a data set is, and how it is written.
type Spec struct {
	// File is a path or a pattern.
	File string `toml:"file"`
	// Source names a database of the installation, on which Query is run.
	Source string `toml:"source"`
	Query  string `toml:"query"`
	// Columns maps the product's name of a column to the user's, or to "" to leave it unread.
	Columns map[string]string `toml:"columns"`
	// Values maps, for each column, the user's words to the product's.
	Values     map[string]map[string]string `toml:"values"`
	Decimal    string                       `toml:"decimal"`
	DateFormat string                       `toml:"date_format"`
	Encoding   string                       `toml:"encoding"`
	Sheet      string                       `toml:"sheet"`
	Scale      *decimal.Decimal             `toml:"scale"`
	// Amounts says whether a triangle is cumulative or incremental.
	Amounts string `toml:"amounts"`
	// Scheme says whose numbers the business lines and event types have.
	Scheme string `toml:"scheme"`
}

var decimalMarks = map[string]cell.Ways{
	"": cell.AnyMark, ".": cell.DecimalPoint, "point": cell.DecimalPoint, "dot": cell.DecimalPoint,
	",": cell.DecimalComma, "comma": cell.DecimalComma,
}

// The forms of a triangle's amounts.
const (
	cumulative  = "cumulative"
	incremental = "incremental"
)

// Check lists the faults of the settings under a key such as data.ledger.
func (s Spec) Check(key string) error {
	var faults fault.List
	switch {
	case s.File == "" && s.Source == "":
		faults.Add(fault.AtKey(key, "it does not say where the data is", "give file, or source and query"))
	case s.File != "" && (s.Source != "" || s.Query != ""):
		faults.Add(fault.AtKey(key, "it names both a file and a database", "keep file, or source and query"))
	case s.Source != "" && strings.TrimSpace(s.Query) == "":
		faults.Add(fault.AtKey(key+".query", "a database source needs a query", "give the SELECT that returns the rows"))
	case s.Source != "" && (s.Sheet != "" || s.Encoding != ""):
		faults.Add(fault.AtKey(key, "sheet and encoding apply only to a file", "remove them"))
	}
	faults.Add(s.checkReading(func(setting string) string { return key + "." + setting })...)
	return faults.Err()
}

// checkReading checks the settings that an analyst's flags share.
func (s Spec) checkReading(keyOf func(setting string) string) (faults []fault.Fault) {
	bad := func(setting, value, cause, remedy string) {
		faults = append(faults, fault.Fault{Key: keyOf(setting), Value: value, Cause: cause, Remedy: remedy})
	}
	if _, known := decimalMarks[s.Decimal]; !known {
		bad("decimal", s.Decimal, "this is not a decimal mark", `use "." or ","`)
	}
	if _, known := cell.ParseDateFormat(s.DateFormat); !known {
		bad("date_format", s.DateFormat, "this is not a date format", "use DD/MM/YYYY, MM/DD/YYYY, YYYY-MM-DD, YYYYMM, excel or excel1904")
	}
	if s.Encoding != "" && !table.KnowsEncoding(s.Encoding) {
		bad("encoding", s.Encoding, "this encoding is not known", fault.Suggest(s.Encoding, table.Encodings))
	}
	const mostScaleDigits = 18
	if s.Scale != nil && (!s.Scale.IsPositive() || s.Scale.NumDigits() > mostScaleDigits || max(s.Scale.Exponent(), -s.Scale.Exponent()) > mostScaleDigits) {
		bad("scale", "", "a scale must be above zero, within the limit of 18 digits", "use 1000 for thousands, or 0.01 for percent")
	}
	if s.Amounts != "" && s.Amounts != cumulative && s.Amounts != incremental {
		bad("amounts", s.Amounts, "this is not a form of triangle", fault.Suggest(s.Amounts, []string{cumulative, incremental}))
	}
	if scheme := names.Scheme(s.Scheme); scheme != "" && scheme != names.Basel && scheme != names.Brazil {
		bad("scheme", s.Scheme, "this numbering is not known", "use basel or brazil")
	}
	return faults
}

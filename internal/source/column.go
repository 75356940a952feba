package source

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"regcap/internal/dataset"
	"regcap/internal/exact"
	"regcap/internal/snapshot"
	"regcap/internal/source/cell"
	"regcap/internal/source/table"
)

// column is a field, with all that is learnt of it as its table is read.
type column struct {
	field
	heading string
	// from and to bound its cell in the line being written.
	from, to int
	faulty   bool
	// pointed is set once an account shows that points are part of the codes.
	pointed bool

	marks, orders convention
	seen          seen
	// sign is the first currency sign met beside a number.
	sign string
	// rowSign stands beside this row's number, and headerSign in the header.
	rowSign, headerSign string
	// compared is the sign and the currency that were last set side by side.
	compared [2]string
	// shift is the scale as a power of ten, and factor any other scale.
	shift  int
	factor *decimal.Decimal
	// sum is over all of the table's rows, to check its total rows against.
	sum exact.Total
	// atSubtotal is the sum when the last total row was met.
	atSubtotal decimal.Decimal

	values valueMap
	// known has the canonical form of texts met before, which are mostly few.
	known map[string]string
	// triangle is set on the amounts of one, and either on those of a choice.
	triangle, either bool
}

// seen is what a column's cells needed beyond their convention.
type seen struct{ percent, shortYear, noDay, zoned, serial, floated, negative bool }

const mostKnown = 1 << 14

func (c *column) remember(text, canonical string) {
	if len(c.known) < mostKnown {
		c.known[strings.Clone(text)] = strings.Clone(canonical)
	}
}

func (s *sheet) newColumn(f field) *column {
	c := &column{
		field: f, heading: cmp.Or(cell.Text(s.header.At(f.index).Text), f.Name), known: map[string]string{},
		values: newValueMap(s.spec.Values[f.Name]), either: s.inEither(f.Name),
		triangle: s.schema.Kind == dataset.Triangle && f.Type == dataset.TypeScaled,
		marks:    newConvention(decimalMarks[s.spec.Decimal]),
		orders:   newConvention(cmp.Or(s.dates.Format.Order, cell.AnyOrder)),
	}
	_, c.headerSign = cell.CutCurrency(c.heading)
	// An undated row of a series could not be put in its place.
	c.Required = c.Required || s.schema.KeepsOrder && c.Type == dataset.TypeDate
	if scale := s.spec.Scale; scale != nil && f.Type == dataset.TypeScaled {
		if digits := scale.Coefficient().String(); strings.TrimRight(digits, "0") == "1" {
			c.shift = len(digits) - 1 + int(scale.Exponent())
		} else {
			c.factor = scale
		}
	}
	return c
}

func (c *column) holdsNumbers() bool {
	return c.Type == dataset.TypeNumber || c.Type == dataset.TypeScaled
}

func (c *column) holdsCodes() bool {
	return c.Type == dataset.TypeAccount || c.Name == "id" || c.Name == "event"
}

var mangledCode = regexp.MustCompile(`^(\d([.,]\d+)?[eE]\+\d+|#(N/A|N/D|.+[!?])|#+)$`)

// isMangled spots an error value, or a long code cut down to 1.23457E+11.
func isMangled(text string) bool {
	return (text[0] == '#' || len(text) > 4 && (text[len(text)-3] == '+' || text[len(text)-2] == '+')) && mangledCode.MatchString(text)
}

// isMaturity marks the one text that is a date in some files and a number of
// years in others.
func (c *column) isMaturity() bool { return c.Name == "maturity" && c.Type == dataset.TypeText }

// readsAsBlank reports whether text says that a cell has nothing in it. Where an
// amount is unknown rather than absent, as with #N/A, it does not.
func (c *column) readsAsBlank(text string) bool {
	switch {
	case text == "":
		return true
	case c.Required || !cell.IsMissing(text):
		return false
	case c.holdsNumbers():
		return c.triangle || c.Name != "sign" && (cell.IsNull(text) || cell.IsDash(text))
	case c.Name == "description" || c.Name == "region" || c.Name == "issuer":
		return cell.IsNull(text)
	}
	return text[0] != '#'
}

// write appends a cell's canonical form to the line, or records its fault.
func (s *sheet) write(c *column, value table.Cell) {
	if c.values.exact != nil {
		value = c.values.apply(value)
	}
	switch text := value.Text; {
	case c.readsAsBlank(text):
		if c.Required {
			s.refuseCell(c, "", "the cell is blank", "fill it in, or remove the row")
		}
	case c.Type == dataset.TypeDate || c.isMaturity() && !isNumber(value) && isDate(value):
		s.writeDate(c, value)
	case c.Name == "sign" && (text == "+" || text == "-"):
		s.line = append(s.line, strings.TrimPrefix(text+"1", "+")...)
	case c.holdsNumbers() || c.isMaturity() && isNumber(value):
		s.writeNumber(c, value)
	case c.holdsCodes() && isMangled(text):
		s.refuseCell(c, text, "a spreadsheet has put this in place of a code", "format the column as text, and export it again")
	case c.Type == dataset.TypeText && s.schema.Kind != dataset.ExternalLosses && s.schema.Kind != dataset.Triangle:
		s.writeText(c, text, cell.Text(text))
	default:
		s.writeCategory(c, text)
	}
}

func (s *sheet) writeText(c *column, text, canonical string) {
	if canonical == "" && c.Required {
		s.refuseCell(c, text, "the cell is blank", "fill it in, or remove the row")
	}
	s.line = snapshot.AppendCell(s.line, canonical)
}

func (s *sheet) writeNumber(c *column, value table.Cell) {
	number := cell.ParseNumber(value.Text)
	way := cell.DecimalPoint
	switch {
	case number.Ways == 0 && cell.IsAccountingZero(value.Text):
		s.line = append(s.line, '0')
		return
	case number.Ways == 0:
		s.refuseCell(c, value.Text, "this is not a number", "write the number, with 0 if it is nil, or remove the row")
		return
	case value.Kind == table.Text && number.Marked:
		if way = s.markOf(c, value.Text, number.Ways); way == 0 {
			return
		}
	}
	if c.rowSign = number.Currency; number.Currency != "" && !s.acceptSign(c, value.Text, number.Currency) {
		return
	}
	shift, factor := c.shift, c.factor
	if number.Percent || value.Kind == table.Percent {
		if !s.acceptPercent(c, value) {
			return
		}
		shift = 0
	}
	start, fits := len(s.line), false
	if s.line, fits = number.Append(s.line, way, shift); fits && factor != nil {
		scaled := cell.ParseNumber(decimal.RequireFromString(string(s.line[start:])).Mul(*factor).String())
		if s.line, fits = scaled.Append(s.line[:start], cell.DecimalPoint, 0); scaled.Ways == 0 {
			fits = false
		}
	}
	if !fits {
		s.refuseCell(c, value.Text, fmt.Sprintf("the number is past the limit of %d digits and %d decimals", snapshot.MostWholeDigits, snapshot.MostDecimals), "correct it")
	}
}

// acceptPercent lets a percent sign stand in for scale = 0.01, never add to it.
func (s *sheet) acceptPercent(c *column, value table.Cell) bool {
	switch c.seen.percent = true; {
	case (c.either || c.Name == "amount" || c.Name == "recovery" || c.Name == "insurance_recovery") && !s.inOrder:
		s.refuseCell(c, value.Text, "this is a percentage where an amount belongs", "write the amount")
	case c.factor != nil || c.shift != 0 && c.shift != -2:
		s.refuseCell(c, value.Text, "a percentage cannot also have a scale", "remove the scale or the percent sign")
	default:
		return true
	}
	return false
}

// acceptSign refuses amounts in several currencies where no column says which is which.
func (s *sheet) acceptSign(c *column, text, sign string) bool {
	if c.sign == "" {
		c.sign = strings.Clone(sign)
	}
	if s.code != nil || cell.MayMean(sign, c.sign) || cell.MayMean(c.sign, sign) {
		return true
	}
	s.refuseCell(c, text, "the column has amounts in both "+c.sign+" and "+sign, "give each row's currency in a column of its own, or convert them")
	return false
}

func (s *sheet) writeDate(c *column, value table.Cell) {
	text := value.Text
	if canonical, known := c.known[text]; known && value.Kind != table.Number {
		s.line = append(s.line, canonical...)
		return
	}
	date := s.parseDate(c, value)
	if date.Ways == 0 {
		s.refuseDate(c, text)
		return
	}
	day, decided := s.dayOf(c, text, &date)
	if !decided {
		return
	}
	c.seen.shortYear, c.seen.noDay, c.seen.zoned = c.seen.shortYear || date.ShortYear, c.seen.noDay || date.NoDay, c.seen.zoned || date.Zoned
	start := len(s.line)
	s.line = day.Time().AppendFormat(s.line, "2006-01-02")
	if value.Kind != table.Number && len(c.known) < mostKnown {
		c.remember(text, string(s.line[start:]))
	}
}

// parseDate knows that a workbook's bare number in a column of dates is a
// serial of its own date system, unless it is a year or YYYYMMDD.
func (s *sheet) parseDate(c *column, value table.Cell) cell.Date {
	dates := s.dates
	if value.Kind == table.Number && s.view.Epoch != 0 && looksSerial(value.Text) {
		dates.Format.Epoch = s.view.Epoch
	}
	c.seen.serial = c.seen.serial || dates.Format.Epoch != 0
	return dates.Parse(value.Text)
}

func looksSerial(text string) bool {
	const from1954, to2119 = 20_000, 80_000
	serial, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return err == nil && serial >= from1954 && serial < to2119
}

func (s *sheet) refuseDate(c *column, text string) {
	anyYear := s.dates
	anyYear.Year = 0
	switch {
	case looksSerial(text):
		s.refuseCell(c, text, "this is a number, not a date", "if it counts Excel's days, give "+s.setting("date_format", "excel"))
	case len(text) == 6 && cell.IsDigits(text) && s.spec.DateFormat == "":
		s.refuseCell(c, text, "six digits can be several dates", "give their order, such as "+s.setting("date_format", "YYYYMM"))
	case anyYear.Parse(text).Ways != 0:
		s.refuseCell(c, text, "the year's two digits put it long after the period", "write the year in full")
	default:
		s.refuseCell(c, text, "this is not a date", fmt.Sprintf("write a day from %d to %d, as 2025-12-31", cell.FirstYear, cell.LastYear))
	}
}

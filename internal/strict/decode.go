package strict

import (
	"encoding"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2"

	"regcap/internal/fault"
)

// Decode fills the struct that target points to, by its toml tags. Fields that
// the document does not name keep their values.
func Decode[T any](doc *Document, target *T) error {
	var d decoder
	d.value("", doc.root, reflect.ValueOf(target).Elem())
	return doc.Locate(d.faults.Err())
}

type decoder struct {
	faults fault.List
}

func (d *decoder) value(key string, from any, to reflect.Value) {
	if to.Kind() == reflect.Pointer {
		if to.IsNil() {
			to.Set(reflect.New(to.Type().Elem()))
		}
		d.value(key, from, to.Elem())
		return
	}
	if x, isFloat := from.(float64); isFloat && (math.IsNaN(x) || math.IsInf(x, 0)) {
		d.wrong(key, from, "a finite number")
		return
	}
	if reader, ok := reflect.TypeAssert[encoding.TextUnmarshaler](to.Addr()); ok {
		d.text(key, from, reader)
		return
	}
	switch to.Kind() {
	case reflect.Struct:
		d.fields(key, from, to)
	case reflect.Map:
		d.entries(key, from, to)
	case reflect.Slice:
		d.list(key, from, to)
	default:
		d.scalar(key, from, to)
	}
}

func (d *decoder) wrong(key string, from any, wanted string) {
	written, _ := scalarText(from)
	d.faults.Add(fault.Fault{Key: key, Value: written, Cause: "this is " + describe(from), Remedy: "write " + wanted})
}

func (d *decoder) text(key string, from any, to encoding.TextUnmarshaler) {
	written, isScalar := scalarText(from)
	if !isScalar {
		d.wrong(key, from, "a single value")
		return
	}
	if err := to.UnmarshalText([]byte(written)); d.faults.Absorb(fault.Under(key, err)) != nil {
		d.faults.Add(fault.Fault{Key: key, Value: written, Cause: "this cannot be read: " + err.Error(), Remedy: "write numbers plainly, as 1500000.50"})
	}
}

func (d *decoder) fields(key string, from any, to reflect.Value) {
	given, isTable := from.(table)
	if !isTable {
		d.wrong(key, from, "a table, as ["+key+"]")
		return
	}
	fields := map[string][]int{}
	for _, field := range reflect.VisibleFields(to.Type()) {
		if name, _, _ := strings.Cut(field.Tag.Get("toml"), ","); name != "" && name != "-" {
			fields[name] = field.Index
		}
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if index, known := fields[name]; known {
			d.value(join(key, name), given[name], to.FieldByIndex(index))
		} else {
			d.faults.Add(fault.AtKey(join(key, name), "there is no such key", fault.Suggest(name, slices.Sorted(maps.Keys(fields)))))
		}
	}
}

func (d *decoder) entries(key string, from any, to reflect.Value) {
	given, isTable := from.(table)
	if !isTable {
		d.wrong(key, from, "a table, as { name = ... }")
		return
	}
	to.Set(reflect.MakeMap(to.Type()))
	for _, name := range slices.Sorted(maps.Keys(given)) {
		entry := reflect.New(to.Type().Elem()).Elem()
		d.value(join(key, name), given[name], entry)
		to.SetMapIndex(reflect.ValueOf(name).Convert(to.Type().Key()), entry)
	}
}

func (d *decoder) list(key string, from any, to reflect.Value) {
	given, isList := from.([]any)
	if !isList {
		d.wrong(key, from, "a list in square brackets")
		return
	}
	to.Set(reflect.MakeSlice(to.Type(), len(given), len(given)))
	for i, element := range given {
		d.value(key, element, to.Index(i))
	}
}

func (d *decoder) scalar(key string, from any, to reflect.Value) {
	text, isText := from.(string)
	truth, isTruth := from.(bool)
	whole, isWhole := from.(int64)
	real, isReal := from.(float64)
	if isWhole {
		real, isReal = float64(whole), true
	} else if isReal && real == math.Trunc(real) && math.Abs(real) < 1<<53 {
		whole, isWhole = int64(real), true // as in paths = 1e6
	}
	switch kind := to.Kind(); {
	case kind == reflect.String && isText:
		to.SetString(text)
	case kind == reflect.String:
		d.wrong(key, from, "text in quotes")
	case kind == reflect.Bool && isTruth:
		to.SetBool(truth)
	case kind == reflect.Bool:
		d.wrong(key, from, "true or false")
	case to.CanFloat() && isReal:
		to.SetFloat(real)
	case to.CanFloat():
		d.wrong(key, from, "a number with no quotes, as 1500000.50")
	case to.CanInt() && isWhole && !to.OverflowInt(whole):
		to.SetInt(whole)
	case to.CanUint() && isWhole && whole >= 0 && !to.OverflowUint(uint64(whole)):
		to.SetUint(uint64(whole))
	case to.CanUint():
		d.wrong(key, from, "a whole number, zero or more, with no quotes")
	default:
		d.wrong(key, from, "a whole number with no quotes")
	}
}

func scalarText(value any) (string, bool) {
	switch v := value.(type) {
	case table, []any:
		return "", false
	case float64:
		return strconv.FormatFloat(v, 'f', -1, 64), true
	}
	return fmt.Sprint(value), true
}

func describe(value any) string {
	switch value.(type) {
	case table:
		return "a table"
	case []any:
		return "a list"
	case string:
		return "text"
	case bool:
		return "true or false"
	case toml.LocalDate, toml.LocalDateTime, toml.LocalTime, time.Time:
		return "a date or time"
	}
	return "a number of the wrong kind"
}

// Package strict reads TOML into structs. Unlike the library's own decoder it
// lists every fault at once, each with its line, and suggests the key that was
// probably meant.
package strict

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"regcap/internal/fault"
)

// Limits far above any file that a person writes.
const (
	MaxBytes   = 4 << 20
	maxNesting = 32
)

var byteOrderMark = []byte("\uFEFF")

// table is TOML before it meets a struct, so its values have no type yet.
type table = map[string]any

// Document is a parsed file.
type Document struct {
	file string
	root table
	// rows gives the line of each dotted key, or 0 for one set by Set.
	rows map[string]int
}

// Parse reads a file's text. The name is for faults.
func Parse(file string, text []byte) (*Document, error) {
	text = bytes.TrimPrefix(text, byteOrderMark)
	doc := &Document{file: file, root: table{}}
	err := checkSize(text)
	if err == nil {
		err = toml.Unmarshal(text, &doc.root)
	}
	if err != nil {
		bad := fault.Fault{
			Place:  fault.Place{File: file},
			Cause:  strings.TrimPrefix(err.Error(), "toml: "),
			Remedy: `write it as TOML in UTF-8: key = "text", key = 1.5, [table]`,
		}
		if strings.Contains(bad.Cause, "already") {
			bad.Remedy = "give each key and table once; a table written as { ... } takes further keys only inside its braces"
		}
		if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
			bad.Row, _ = syntax.Position()
		}
		return nil, bad
	}
	doc.rows = keyRows(text)
	return doc, nil
}

// checkSize keeps the parser's recursion and memory in bounds. Brackets in
// text and comments count too, but those come in pairs.
func checkSize(text []byte) error {
	if len(text) > MaxBytes {
		return fmt.Errorf("the file is over the limit of %d MiB", MaxBytes>>20)
	}
	depth := 0
	for _, c := range text {
		switch c {
		case '[', '{':
			if depth++; depth > maxNesting {
				return fmt.Errorf("brackets nest past the limit of %d", maxNesting)
			}
		case ']', '}':
			depth = max(depth-1, 0)
		}
	}
	return nil
}

// TakeRows makes faults point at the lines of another text with the same keys.
func (d *Document) TakeRows(text []byte) {
	if d.rows = map[string]int{}; checkSize(text) == nil {
		d.rows = keyRows(bytes.TrimPrefix(text, byteOrderMark))
	}
}

func keyRows(text []byte) map[string]int {
	rows := map[string]int{}
	var parser unstable.Parser
	parser.Reset(text)
	heading, row, counted := "", 1, 0
	for parser.NextExpression() {
		expression := parser.Expression()
		key := heading
		if expression.Kind != unstable.KeyValue {
			key = ""
		}
		for parts := expression.Key(); parts.Next(); {
			offset := int(parts.Node().Raw.Offset)
			row, counted = row+bytes.Count(text[counted:offset], []byte("\n")), offset
			key = join(key, string(parts.Node().Data))
			if rows[key] == 0 {
				rows[key] = row
			}
		}
		if expression.Kind != unstable.KeyValue {
			heading = key
		}
	}
	return rows
}

func join(parent, name string) string {
	if parent == "" {
		return name
	}
	return parent + "." + name
}

// Set replaces one key, from an assignment KEY=VALUE. VALUE is TOML, or else
// plain text.
func (d *Document) Set(assignment string) error {
	bad := fault.Fault{Place: fault.Place{File: "--set"}, Value: assignment, Remedy: "write it as ama.level=0.995"}
	key, text, found := strings.Cut(assignment, "=")
	path := splitKey(key)
	if !found || path == nil {
		bad.Cause = "this is not KEY=VALUE"
		return bad
	}
	if err := checkSize([]byte(text)); err != nil {
		bad.Cause = err.Error()
		return bad
	}
	parsed := table{}
	if toml.Unmarshal([]byte("value = "+text), &parsed) != nil || len(parsed) != 1 {
		parsed = table{"value": text}
	}
	parent, dotted := d.root, ""
	for _, name := range path[:len(path)-1] {
		dotted = join(dotted, name)
		if parent[name] == nil {
			parent[name], d.rows[dotted] = table{}, 0
		}
		child, isTable := parent[name].(table)
		if !isTable {
			bad.Cause, bad.Remedy = dotted+" is not a table", "set "+dotted+" as a whole"
			return bad
		}
		parent = child
	}
	last := path[len(path)-1]
	dotted = join(dotted, last)
	parent[last] = parsed["value"]
	for known := range d.rows {
		if strings.HasPrefix(known, dotted+".") {
			delete(d.rows, known)
		}
	}
	d.rows[dotted] = 0
	return nil
}

func splitKey(key string) []string {
	var parser unstable.Parser
	parser.Reset([]byte(key + " = 0"))
	if !parser.NextExpression() || parser.Expression().Kind != unstable.KeyValue {
		return nil
	}
	var path []string
	for parts := parser.Expression().Key(); parts.Next(); {
		path = append(path, string(parts.Node().Data))
	}
	return path
}

// Canonical writes the document with sorted keys and no comments, leaving out
// the named top-level keys.
func (d *Document) Canonical(without ...string) (string, error) {
	kept := maps.Clone(d.root)
	for _, key := range without {
		delete(kept, key)
	}
	text, err := toml.Marshal(kept)
	return string(text), err
}

// Values gives every dotted key that is no table, with its value as text.
func (d *Document) Values() map[string]string {
	values := map[string]string{}
	var visit func(parent string, entries table)
	visit = func(parent string, entries table) {
		for name, value := range entries {
			if child, isTable := value.(table); isTable {
				visit(join(parent, name), child)
			} else if text, isScalar := scalarText(value); isScalar {
				values[join(parent, name)] = text
			} else {
				values[join(parent, name)] = fmt.Sprint(value)
			}
		}
	}
	visit("", d.root)
	return values
}

// Locate gives the file's name and line to each fault in err that has a key
// and no file. A key that the file lacks takes the line of its table.
func (d *Document) Locate(err error) error {
	return fault.Amend(err, func(f *fault.Fault) {
		if f.File != "" || f.Key == "" {
			return
		}
		f.File = d.file
		for key := f.Key; key != ""; key = key[:max(strings.LastIndex(key, "."), 0)] {
			if row, known := d.rows[key]; known {
				if f.Row = row; row == 0 {
					f.File += " with --set"
				}
				return
			}
		}
	})
}

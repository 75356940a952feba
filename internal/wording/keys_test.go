package wording

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// sayings calls found with each call of a Say whose key is written out. A key
// that is completed at run time cannot be judged here.
func sayings(t *testing.T, found func(at token.Position, key string, call *ast.CallExpr)) {
	t.Helper()
	positions := token.NewFileSet()
	err := filepath.WalkDir("../..", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(positions, path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for node := range ast.Preorder(file) {
			if call, ok := node.(*ast.CallExpr); ok && isSay(call.Fun) && len(call.Args) > 0 {
				if literal, ok := call.Args[0].(*ast.BasicLit); ok {
					key, _ := strconv.Unquote(literal.Value)
					found(positions.Position(call.Pos()), key, call)
				}
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func isSay(function ast.Expr) bool {
	if selector, ok := function.(*ast.SelectorExpr); ok {
		function = selector.Sel
	}
	name, ok := function.(*ast.Ident)
	return ok && name.Name == "Say"
}

func TestEveryKeyInTheCodeHasAnEnglishPhrase(t *testing.T) {
	seen := 0
	sayings(t, func(at token.Position, key string, call *ast.CallExpr) {
		seen++
		phrase, known := English().phrases[key]
		if !known {
			t.Errorf("%s: no phrase %q", at, key)
		}
		for _, found := range blanks(phrase) {
			if n, _ := strconv.Atoi(strings.Trim(found, "{}")); n >= len(call.Args)-1 && !call.Ellipsis.IsValid() {
				t.Errorf("%s: nothing fills %s in %q", at, found, key)
			}
		}
	})
	if seen < 100 {
		t.Errorf("only %d phrases were found in the code", seen)
	}
}

func TestEveryLanguageHasEnglishsKeysAndBlanks(t *testing.T) {
	english := embedded("en")
	for _, language := range Languages[1:] {
		phrases := embedded(language)
		for _, key := range slices.Sorted(maps.Keys(english)) {
			if phrase := phrases[key]; phrase == "" {
				t.Errorf("%s: %q is not translated", language, key)
			} else if !slices.Equal(blanks(phrase), blanks(english[key])) {
				t.Errorf("%s: %q is %q, but %q in English", language, key, phrase, english[key])
			}
		}
		for _, key := range slices.Sorted(maps.Keys(phrases)) {
			if _, known := english[key]; !known {
				t.Errorf("%s: English has no phrase %q", language, key)
			}
		}
	}
}

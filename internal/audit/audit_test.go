package audit

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/shopspring/decimal"
	"golang.org/x/mod/sumdb/tlog"

	"regcap/internal/figure"
	"regcap/internal/snapshot"
)

func resultsOf(values ...figure.Value) *figure.Results {
	results := &figure.Results{}
	for i, value := range values {
		results.Add(figure.Figure{ID: fmt.Sprint("unit.", i, ".var"), Value: value})
	}
	return results
}

func TestVerdicts(t *testing.T) {
	exact := func(text string) figure.Value { return figure.ExactMoney(decimal.RequireFromString(text), 2) }
	for name, c := range map[string]struct {
		sealed, again figure.Value
		want          Verdict
	}{
		"a cent in a billion":         {exact("1000000000.00"), exact("1000000000.01"), Different},
		"twice the root sum":          {figure.Money(1000).Within(3), figure.Money(1010).Within(4), Equivalent},
		"past twice the root sum":     {figure.Money(1000).Within(3), figure.Money(1010.01).Within(4), Different},
		"a last digit":                {figure.Number(1.23456789), figure.Number(1.23456788), Equivalent},
		"a parameter's eighth digit":  {figure.Number(1.0000001), figure.Number(1.0000002), Equivalent},
		"a sixth digit":               {figure.Number(1.23456), figure.Number(1.23457), Different},
		"a modelled zero":             {figure.Number(0), figure.Number(1e-17), Equivalent},
		"exact, now modelled":         {exact("100"), figure.Money(101).Within(5), Different},
		"null, now a number":          {figure.Value{}, figure.Money(0), Different},
		"a forged exponent":           {figure.Value{Kind: figure.KindMoney, Raw: "1e999999999"}, exact("1"), Different},
		"another kind":                {figure.Percent(1), figure.Number(1), Different},
		"another text":                {figure.Text("lognormal"), figure.Text("lomax"), Different},
		"a fitted law's eighth digit": {figure.Fitted("gpd(xi=-0.49999999, beta=9.9999999e+05)"), figure.Fitted("gpd(xi=-0.5, beta=1000000)"), Equivalent},
		"a fitted law's third digit":  {figure.Fitted("poisson(mean=197)"), figure.Fitted("poisson(mean=198)"), Different},
		"a fitted law's sign":         {figure.Fitted("gaussian(rho=0.3)"), figure.Fitted("gaussian(rho=-0.3)"), Different},
		"another fitted family":       {figure.Fitted("gumbel(theta=2)"), figure.Fitted("clayton(theta=2)"), Different},
		"a fitted law in a phrase":    {figure.Say("t", figure.Fitted("4.0000001")), figure.Say("t", figure.Fitted("4")), Equivalent},
		"a given law's eighth digit":  {figure.Text("poisson(mean=1.0000001)"), figure.Text("poisson(mean=1)"), Different},
		"another phrase":              {figure.Say("common.yes"), figure.Say("common.no"), Different},
	} {
		comparison := Compare(resultsOf(c.sealed), resultsOf(c.again), nil)
		if got := comparison.Verdict(); got != c.want || len(comparison.Differences) != 1 {
			t.Errorf("%s: %s, %+v", name, got, comparison)
		}
	}
	one, two := resultsOf(exact("1")), resultsOf(exact("1"), exact("2"))
	if c := Compare(one, two, nil); c.Verdict() != Equivalent || !slices.Equal(c.NewFigures, []string{"unit.1.var"}) {
		t.Errorf("a new figure: %+v", c)
	}
	if c := Compare(two, one, nil); c.Verdict() != Different {
		t.Errorf("a lost figure: %+v", c)
	}
	if c := (Comparison{SameResults: true}); c.Verdict() != Equivalent {
		t.Error("another PDF is called identical")
	}
}

func TestACorrectionIsCitedButExcusesNothing(t *testing.T) {
	defer func(listed []byte) { corrections = listed }(corrections)
	if _, err := CorrectionsSince(0); err != nil {
		t.Fatal(err)
	}
	corrections = []byte(`correction = [{calculation = 3, figure = "unit.*.var", reason = "the grid"}, {calculation = 2, figure = "*", reason = "older"}]`)
	since, err := CorrectionsSince(2)
	sealed := &Sealed{Results: resultsOf(figure.Count(1))}
	results := Compare(sealed.Results, resultsOf(figure.Count(2)), since).Results(sealed, snapshot.Engine{})
	if err != nil || results.Value("reproduce.verdict").Raw != "different" || results.Findings[1].Message.Args[1].Raw != "the grid" {
		t.Errorf("%+v, %v", results, err)
	}
}

func TestLeavesGiveTheTreeAtEverySize(t *testing.T) {
	var leaves Leaves
	var stored []tlog.Hash
	reader := tlog.HashReaderFunc(func(indexes []int64) (hashes []tlog.Hash, _ error) {
		for _, index := range indexes {
			hashes = append(hashes, stored[index])
		}
		return hashes, nil
	})
	for size := int64(1); size <= 40; size++ {
		hashes, _ := tlog.StoredHashes(size-1, fmt.Append(nil, size-1), reader)
		stored, leaves = append(stored, hashes...), append(leaves, hashes[0])
		for index := range size {
			want, _ := tlog.TreeHash(index+1, reader)
			if leaves.TreeAt(index+1) != (tlog.Tree{N: index + 1, Hash: want}) {
				t.Fatalf("record %d of %d", index, size)
			}
		}
	}
}

func TestCheckpointsSurviveMailButNoChange(t *testing.T) {
	content, _ := GenerateKey()
	key, err := ParseKey(content)
	if err != nil {
		t.Fatal(err)
	}
	keys := Keys{{Record: Record{Key: &KeyChange{Public: key.Public}}}}
	signed, _ := key.SignCheckpoint(keys.Origin(), tlog.Tree{N: 7})
	mailed, err := ParseCheckpoint([]byte("\r\n" + strings.ReplaceAll(string(signed), "\n", "\r\n")))
	if tree, unopened := keys.Open(mailed); err != nil || unopened != nil || tree.N != 7 {
		t.Fatal(tree, err, unopened)
	}
	if _, err := keys.Open(Checkpoint(strings.Replace(string(signed), "\n7\n", "\n6\n", 1))); err == nil {
		t.Error("a changed checkpoint opened")
	}
	forged, _ := key.HandOver("another")
	forged.Public = key.Public
	if append(keys, Entry{Index: 1, Record: Record{Key: forged}}).Check() == nil {
		t.Error("a handover to one key passed for another")
	}
}

func TestRunNames(t *testing.T) {
	for _, name := range []string{"bank/2025-12", "bank/2025-12/10"} {
		if id, err := ParseRunID(name); err != nil || id.String() != name {
			t.Errorf("%s: %v, %v", name, id, err)
		}
	}
	for _, name := range []string{"", "bank", "/2025-12", "bank/2025-13", "bank/2025-12/0", "bank/2025-12/", "bank/2025-12/1/2", "bank/2025-12/99999999999"} {
		if _, err := ParseRunID(name); err == nil {
			t.Errorf("%q is taken for a run", name)
		}
	}
}

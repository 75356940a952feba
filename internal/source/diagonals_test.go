package source

import (
	"reflect"
	"slices"
	"testing"

	"regcap/internal/dataset"
)

func TestLaterDiagonalsChangeNoInput(t *testing.T) {
	for name, c := range map[string]struct {
		now, later string
		months     []string
		kept       int
	}{
		"long": {
			"origin,development,cumulative\n2024,1,100\n2024,2,150\n2025,1,200\n",
			"origin,development,cumulative\n2026,1,9\n2024,1,100\n2024,2,150\n2024,3,999\n2025,1,200\n2025,2,999\n",
			[]string{"2024-12", "2025-12"}, 3,
		},
		"wide, by quarter": {
			"origin,3,6\n2025-07-01,100,150\n2025-10-01,200,\n",
			"origin,3,6,9,tail\n2025-07-01,100,150,999,\n2025-10-01,200,999,,\n2026-01-01,9,,,\n",
			[]string{"2025-09", "2025-12"}, 2,
		},
	} {
		t.Run(name, func(t *testing.T) {
			now, err := pullText(t, dataset.Triangle, c.now, Spec{Amounts: cumulative})
			if err != nil {
				t.Fatal(err)
			}
			later, err := pullText(t, dataset.Triangle, c.later, Spec{Amounts: cumulative})
			if err != nil || !reflect.DeepEqual(later.set, now.set) {
				t.Fatalf("%v; froze\n%s\nwant\n%s", err, later, now)
			}
			var months []string
			for _, chunk := range later.set.Chunks {
				months = append(months, chunk.Month.String())
			}
			if !slices.Equal(months, c.months) || later.source.Kept != c.kept || later.source.Totals[0].Sum != "450" {
				t.Errorf("the months are %v, with %d rows kept and the totals %v", months, later.source.Kept, later.source.Totals)
			}
		})
	}
}

func TestATriangleThatCannotBeCutIsKeptWhole(t *testing.T) {
	for _, rows := range []string{"1,1,5\n1,2,6\n2,1,7\n", "2025,1,5\n2025,2,6\n2025,tail,7\n", "2030,1,5\n2030,2,6\n2031,1,7\n", "2020,1,5\n2020,2,6\n2030,1,7\n"} {
		got, err := pullText(t, dataset.Triangle, "origin,development,cumulative\n"+rows, Spec{})
		if err != nil || len(got.rows) != 3 {
			t.Errorf("%v; froze\n%s\nof\n%s", err, got, rows)
		}
	}
}

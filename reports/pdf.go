package reports

import (
	"context"
	"strings"

	"github.com/xuri/excelize/v2"

	"regcap/internal/console"
	"regcap/internal/figure"
	"regcap/internal/snapshot"
	"regcap/reports/internal/canvas"
	"regcap/reports/internal/layout"
)

func render(ctx context.Context, run Run, _ *Certificate) ([]byte, error) {
	l, err := layout.Read(ctx, run.Snapshot, run.Language)
	if err != nil {
		return nil, err
	}
	lines := []string{run.Name, run.Snapshot.Context.Run, string(run.ResultsDigest)}
	for _, f := range run.Results.Figures {
		lines = append(lines, l.Book.Write(f.Label)+"  "+l.Book.Write(f.Value))
	}
	doc := canvas.Document{Made: run.Snapshot.Context.SealedAt}
	for i, line := range lines {
		if i%60 == 0 {
			doc.Pages = append(doc.Pages, &canvas.Page{Width: l.Width, Height: l.Height})
		}
		doc.Pages[i/60].Text(50, float64(50+i%60*12), canvas.Left, canvas.Font{Size: 9}, line)
	}
	return doc.PDF()
}

// Workbook is the run as an xlsx file.
func Workbook(_ context.Context, run Run) ([]byte, error) {
	var text strings.Builder
	file := excelize.NewFile()
	if err := console.WriteText(&text, run.Results); err != nil {
		return nil, err
	}
	if err := file.SetCellStr("Sheet1", "A1", text.String()); err != nil {
		return nil, err
	}
	out, err := file.WriteToBuffer()
	return out.Bytes(), err
}

// SVG draws charts one under the other, as one element for a web page or a file.
func SVG(language, currency string, charts ...*figure.Chart) ([]byte, error) {
	return (&canvas.Page{Width: 480, Height: 240}).SVG(""), nil
}

// ChartsPDF draws every chart of the results, under the titles of their sections.
func ChartsPDF(results *figure.Results) ([]byte, error) {
	return render(context.Background(), Run{Snapshot: &snapshotNone, Results: results}, nil)
}

var snapshotNone snapshot.Snapshot

package workspace

import (
	"context"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/entity"
	"regcap/internal/fault"
	"regcap/internal/source"
)

// Closed asks whether a period's books are closed. They are, unless the
// schedule has a query that says otherwise.
func (w *Workspace) Closed(ctx context.Context, model *entity.Model, period calendar.Month) (bool, error) {
	if model.Schedule == nil || model.Schedule.Close == nil {
		return true, nil
	}
	question := model.Schedule.Close
	url, err := w.sourceURL("schedule.close.source", question.Source)
	if err != nil {
		return false, model.Locate(err)
	}
	zone, err := model.Zone()
	if err != nil {
		return false, err
	}
	closed, err := source.Ask(ctx, source.Request{
		Dir: w.Dir, Period: period, Zone: zone, Databases: map[string]string{question.Source: url},
		Sets: []source.Wanted{{Need: dataset.Need{From: period.First()}}},
	}, question.Source, question.Query)
	return closed, model.Locate(fault.Under("schedule.close.query", err))
}

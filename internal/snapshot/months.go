package snapshot

import (
	"context"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
)

// Months opens the part of a data set whose chunks' months keep accepts, and
// so spares reading the rest. Undated rows have month zero. It returns nil if
// there is no such set.
func (s *Snapshot) Months(ctx context.Context, name string, keep func(calendar.Month) bool) *dataset.Set {
	for _, set := range s.Inputs.Sets {
		if set.Name != name {
			continue
		}
		source := s.sourceOf(set)
		chunks, places := set.Chunks, source.Places
		set.Chunks, source.Places = nil, nil
		for i, chunk := range chunks {
			if !keep(chunk.Month) {
				continue
			}
			if set.Chunks = append(set.Chunks, chunk); places != nil {
				source.Places = append(source.Places, places[i])
			}
		}
		part := Snapshot{Inputs: Inputs{Period: s.Inputs.Period, Sets: []Set{set}}, Context: Context{Sources: []Source{source}}, Blobs: s.Blobs}
		return part.Datasets(ctx)[0]
	}
	return nil
}

package queue_test

import (
	"log/slog"
	"sync"
	"testing"

	"regcap/internal/queue"
	"regcap/internal/storetest"
)

func TestProcessesThatStartTogetherMakeTheTablesOnce(t *testing.T) {
	storetest.Kinds(t, func(t *testing.T, empty func(*testing.T) storetest.Place) {
		for range 3 {
			place, start := empty(t), make(chan struct{})
			var all sync.WaitGroup
			for range 4 {
				store := place.Open(t)
				all.Go(func() {
					<-start
					if _, err := queue.Open(t.Context(), store, queue.Config{Log: slog.New(slog.DiscardHandler), Runs: 1}); err != nil {
						t.Error(err)
					}
				})
			}
			close(start)
			all.Wait()
		}
	})
}

package dataset

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"regcap/internal/calendar"
)

// oldestFreshRate, in days, lets a table of quarter-end rates serve in silence.
const oldestFreshRate = 95

// StaleRate is an exchange rate that was used for a much later day.
type StaleRate struct {
	Currency      string
	Dated, UsedOn calendar.Date
}

func (s StaleRate) age() calendar.Date { return s.UsedOn - s.Dated }

// StaleRates keeps the worst use of each currency's rates, whatever the order
// of the uses. The zero value is ready.
type StaleRates struct {
	mutex sync.Mutex
	worst map[string]StaleRate
}

func (s *StaleRates) note(use StaleRate) {
	if s == nil || use.age() <= oldestFreshRate {
		return
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.worst == nil {
		s.worst = map[string]StaleRate{}
	}
	if known := s.worst[use.Currency]; cmp.Or(cmp.Compare(use.age(), known.age()), cmp.Compare(use.UsedOn, known.UsedOn)) > 0 {
		s.worst[use.Currency] = use
	}
}

// Worst lists them by currency.
func (s *StaleRates) Worst() []StaleRate {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return slices.SortedFunc(maps.Values(s.worst), func(a, b StaleRate) int { return cmp.Compare(a.Currency, b.Currency) })
}

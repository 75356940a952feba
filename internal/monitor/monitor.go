// Package monitor serves a process's health and its Prometheus metrics. Neither
// shows a figure or the text of an error, since neither asks who is calling.
package monitor

import (
	"context"
	"encoding/json"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"regcap/internal/agenda"
	"regcap/internal/notify"
	"regcap/internal/queue"
	"regcap/models"
)

const (
	storePatience = 5 * time.Second
	// stalled is many times the wait between a scheduler's passes.
	stalled = 5 * time.Minute
)

// Outcome is how an attempt at a period ended.
type Outcome string

// The outcomes.
const (
	Sealed       Outcome = "sealed"
	Existed      Outcome = "existed"
	Waiting      Outcome = "waiting"
	BadData      Outcome = "bad-data"
	Surroundings Outcome = "surroundings"
	HandedBack   Outcome = "handed-back"
)

var (
	periodsDue  = prometheus.NewDesc("regcap_periods_due", "Periods whose firing has come and that have no run.", []string{"entity", "status"}, nil)
	periodsNear = prometheus.NewDesc("regcap_periods_near_deadline", "Periods not approved whose deadline is near.", []string{"entity"}, nil)
	overdue     = prometheus.NewDesc("regcap_periods_overdue", "Periods not approved whose deadline has passed.", []string{"entity"}, nil)
	broken      = prometheus.NewDesc("regcap_entity_broken", "1 if the entity's model file or runs cannot be read.", []string{"entity"}, nil)
	nextFiring  = prometheus.NewDesc("regcap_next_firing_timestamp_seconds", "When the entity's next period falls due.", []string{"entity"}, nil)
	lastPass    = prometheus.NewDesc("regcap_schedule_pass_timestamp_seconds", "When the scheduler last looked for what is due.", nil, nil)
	queueJobs   = prometheus.NewDesc("regcap_queue_jobs", "Unfinished jobs of all processes.", []string{"kind", "state"}, nil)
	storeUp     = prometheus.NewDesc("regcap_store_up", "1 if the store answers.", nil, nil)
)

// Monitor is safe for concurrent use.
type Monitor struct {
	store    *models.Store
	registry *prometheus.Registry
	attempts *prometheus.CounterVec
	duration prometheus.Histogram
	notices  *prometheus.CounterVec
	// pass is nil in a process that does not schedule.
	pass atomic.Pointer[pass]
}

type pass struct {
	at       time.Time
	entities []agenda.Entity
}

// New starts every counter at zero.
func New(store *models.Store) *Monitor {
	m := &Monitor{
		store: store, registry: prometheus.NewRegistry(),
		attempts: prometheus.NewCounterVec(prometheus.CounterOpts{Name: "regcap_attempts_total", Help: "This process's attempts at due periods."}, []string{"outcome"}),
		notices:  prometheus.NewCounterVec(prometheus.CounterOpts{Name: "regcap_notices_total", Help: "This process's attempts to deliver a notice."}, []string{"channel", "outcome"}),
		duration: prometheus.NewHistogram(prometheus.HistogramOpts{
			Name: "regcap_run_duration_seconds", Help: "Time from pull to publication of the runs that this process sealed.", Buckets: prometheus.ExponentialBuckets(0.25, 4, 8),
		}),
	}
	for _, outcome := range []Outcome{Sealed, Existed, Waiting, BadData, Surroundings, HandedBack} {
		m.attempts.WithLabelValues(string(outcome))
	}
	for _, channel := range []string{notify.ByMail, notify.ByWebhook} {
		m.notices.WithLabelValues(channel, "sent")
		m.notices.WithLabelValues(channel, "failed")
	}
	m.registry.MustRegister(m.attempts, m.notices, m.duration, gauges{m},
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return m
}

// Attempted counts an attempt at a period.
func (m *Monitor) Attempted(outcome Outcome, took time.Duration) {
	m.attempts.WithLabelValues(string(outcome)).Inc()
	if outcome == Sealed {
		m.duration.Observe(took.Seconds())
	}
}

// Delivered counts an attempt at a notice.
func (m *Monitor) Delivered(channel string, err error) {
	outcome := "sent"
	if err != nil {
		outcome = "failed"
	}
	m.notices.WithLabelValues(channel, outcome).Inc()
}

// Passed keeps what the scheduler last saw.
func (m *Monitor) Passed(entities []agenda.Entity) { m.pass.Store(&pass{time.Now(), entities}) }

// Mount adds /healthz and /metrics.
func (m *Monitor) Mount(mux *http.ServeMux) {
	mux.HandleFunc("GET /healthz", m.health)
	mux.Handle("GET /metrics", promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError}))
}

// health ignores a broken entity, which a restart would not mend.
func (m *Monitor) health(w http.ResponseWriter, r *http.Request) {
	ctx, done := context.WithTimeout(r.Context(), storePatience)
	defer done()
	status := "ok"
	if _, err := m.store.Log(ctx, models.LogFilter{Last: 1}); err != nil {
		status = "store-unreachable"
	} else if last := m.pass.Load(); last != nil && time.Since(last.at) > stalled {
		status = "scheduler-stalled"
	}
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	if status != "ok" {
		w.WriteHeader(http.StatusServiceUnavailable)
	}
	_ = json.NewEncoder(w).Encode(struct { // the caller may have gone
		Status string `json:"status"`
	}{status})
}

// gauges are read afresh for each scrape, so an entity that has gone leaves none behind.
type gauges struct{ *Monitor }

func (gauges) Describe(chan<- *prometheus.Desc) {}

type setGauge func(gauge *prometheus.Desc, value float64, labels ...string)

func (g gauges) Collect(metrics chan<- prometheus.Metric) {
	set := func(gauge *prometheus.Desc, value float64, labels ...string) {
		metrics <- prometheus.MustNewConstMetric(gauge, prometheus.GaugeValue, value, labels...)
	}
	g.collectQueue(set)
	if last := g.pass.Load(); last != nil {
		set(lastPass, float64(last.at.Unix()))
		for _, entity := range last.entities {
			collectEntity(set, entity)
		}
	}
}

func (g gauges) collectQueue(set setGauge) {
	ctx, done := context.WithTimeout(context.Background(), storePatience)
	defer done()
	jobs, err := queue.Pending(ctx, g.store)
	if err != nil {
		set(storeUp, 0)
		return
	}
	set(storeUp, 1)
	for _, kind := range []string{queue.KindRun, queue.KindNotice} {
		for _, state := range []queue.State{queue.Ready, queue.Running, queue.Snoozed, queue.Retrying} {
			set(queueJobs, count(jobs, func(j queue.Job) bool { return j.Kind == kind && j.State == state }), kind, string(state))
		}
	}
}

func collectEntity(set setGauge, e agenda.Entity) {
	name := strings.ToValidUTF8(e.Name, "?")
	if e.Err != nil {
		set(broken, 1, name)
		return
	}
	set(broken, 0, name)
	if e.Schedule == nil {
		return
	}
	for _, status := range []agenda.Status{agenda.Due, agenda.Running, agenda.Waiting, agenda.Retrying, agenda.Failed} {
		set(periodsDue, count(e.Periods, func(p agenda.Period) bool { return p.Status == status }), name, string(status))
	}
	set(periodsNear, count(e.Periods, func(p agenda.Period) bool { return p.Near }), name)
	set(overdue, count(e.Periods, func(p agenda.Period) bool { return p.Overdue }), name)
	if e.Next != nil {
		set(nextFiring, float64(e.Next.Firing.Unix()), name)
	}
}

func count[T any](items []T, counts func(T) bool) (n float64) {
	for _, item := range items {
		if counts(item) {
			n++
		}
	}
	return n
}
